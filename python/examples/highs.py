"""A minimizer in Python, which hands each local problem to HiGHS as an integer program. It needs `highspy`."""

from collections import defaultdict

import highspy

import lconvex

MAX_COST = 10**6
"""Beyond this, HiGHS's tolerances could hide a unit of cost."""


class Highs(lconvex.Minimizer):
    def minimize(self, problem: lconvex.LocalProblem) -> list[int]:
        if any(abs(cost) > MAX_COST for term in problem.terms for cost in term.costs.values()):
            raise lconvex.Declined(f"a cost is past {MAX_COST}")
        model = highspy.Highs()
        model.silent()
        model.setOptionValue("mip_rel_gap", 0)
        takes = [[model.addBinary() for _ in range(count)] for count in problem.label_counts]
        for labels in takes:
            model.addConstr(model.qsum(labels) == 1)
        for scope, costs in problem.terms:
            # A share for each choice of the term's labels. Those with one label add up to that label's.
            shares = defaultdict(list)
            for choice, cost in costs.items():
                share = model.addVariable(obj=cost)
                for end in zip(scope, choice, strict=True):
                    shares[end].append(share)
            for variable in scope:
                for label, taken in enumerate(takes[variable]):
                    model.addConstr(model.qsum(shares[variable, label]) == taken)
        model.run()
        if model.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            raise lconvex.Declined(f"HiGHS ended with {model.getModelStatus()}")
        values = model.getSolution().col_value
        return [max(range(len(labels)), key=lambda label: values[labels[label].index]) for labels in takes]


if __name__ == "__main__":
    print(lconvex.conformance(Highs()))
    print(lconvex.multiway_cut([("a", "hub", 3), ("b", "hub", 2), ("c", "hub", 4)], ["a", "b", "c"], minimizer=Highs()))
