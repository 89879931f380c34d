"""The peers, and which of them enter for which problem."""

from dataclasses import dataclass

from bench.peers.reading import Config, Network, Unsupported

CORES = 1
"""What a peer is allowed. The methods are all sequential."""


@dataclass(frozen=True)
class Method:
    name: str
    module: str
    function: str


PATHS = Method("HiGHS, path generation", "paths", "multiflow")
NODE_PATHS = Method("HiGHS, path generation", "paths", "node_multiflow")
CUT_LP = Method("HiGHS, cut LP", "cut_lp", "node_multiflow")
DINIC = Method("SciPy, Dinic", "dinic", "cut")
EDGE_MIP = Method("HiGHS, integer program", "mip", "edge_cut")
NODE_MIP = Method("HiGHS, integer program", "mip", "node_cut")
BACKUP_MIP = Method("HiGHS, integer program", "mip", "backup")
TOULBAR = Method("toulbar2, from an expansion's bound", "toulbar", "labeling")
TREE_CUTS = Method("PyMaxflow, a cut per tree edge", "cuts", "tree_labeling")
BIT_CUTS = Method("PyMaxflow, a cut per bit", "cuts", "total_variation")
COSINE = Method("cosine transform, then PyMaxflow", "cosine", "restoration")
RESIDUES = Method("LEMON, residue flow", "residues", "unwrapping")
MAX_FLOW = Method("PyMaxflow", "cuts", "max_flow")


def methods_for(config: Config) -> list[Method]:
    """Each exact method that is the fastest we know on some problem of this kind. The usual winner is first."""
    problem = config.problem
    match problem.get("kind"), config.domain.get("plugin"):
        case "min-cost-multiflow", _:
            return [PATHS]
        case "node-multiflow", _:
            return [NODE_PATHS, CUT_LP]
        case "multiway-cut", _:
            return [DINIC] if len(Network(config).terminals) == 2 else [EDGE_MIP]
        case "node-multiway-cut", _:
            return [NODE_MIP]
        case "terminal-backup", _:
            return [BACKUP_MIP]
        case "labeling" | "zero-extension", "oriented-modular" | "any-graph":
            return [TOULBAR]
        case "labeling" | "zero-extension", "tree-grid":
            return [TREE_CUTS]
        case "image-restoration", _:
            match problem.get("data", "square"), problem.get("smooth", "linear"):
                case "square", "linear":
                    return [BIT_CUTS]
                case "square", "square":
                    return [COSINE]
            raise Unsupported("a restoration with these functions")
        case "phase-unwrapping", _:
            return [RESIDUES]
    raise Unsupported("this kind of problem")
