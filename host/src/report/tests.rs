use lconvex_sdk::Decimal;

use super::*;

fn round_trip(report: &Report) -> String {
    let mut json = Vec::new();
    crate::output::json::write(&mut json, report).unwrap();
    assert_eq!(&serde_json::from_slice::<Report>(&json).unwrap(), report);
    String::from_utf8(json).unwrap()
}

#[test]
fn every_solution_is_read_back_with_all_its_digits() {
    let objective: Decimal = "4.40256522163298237293".parse().unwrap();
    let (u, v) = (Name::from("a"), Name::from("b\"\n"));
    let path = Path { nodes: vec![u.clone(), v.clone()], edges: vec![3], flow: Decimal::new(5, 1) };
    let solutions = [
        (Kind::MaxMultiflow, Solution::Paths { paths: vec![path], cost: Some(objective) }),
        (
            Kind::TerminalBackup,
            Solution::Purchases(vec![Purchase { edge: 0, u: u.clone(), v: v.clone(), units: 1 << 70 }]),
        ),
        (Kind::MultiwayCut, Solution::CutEdges(Vec::new())),
        (Kind::NodeMultiwayCut, Solution::CutNodes(vec![u.clone()])),
        (Kind::Labeling, Solution::Labels(vec![(v.clone(), u.clone()), (u.clone(), v.clone())])),
        (Kind::PhaseUnwrapping, Solution::Wraps(Grid::new(&[2, 2], vec![Some(-1), None, None, Some(0)]))),
    ];
    let message = |vertex: Option<&str>, variable| DualMessage {
        term: 1,
        variable,
        vertex: vertex.map(Name::from),
        amount: -1 << 100,
    };
    let messages =
        vec![message(None, VariableId::Index(4)), message(Some("*"), VariableId::Name("4".into()))];
    let certificate = Certificate {
        tree: None,
        potential: Some(vec![(u.clone(), StarPoint { terminal: None, distance: Decimal::default() })]),
        weights: Some(vec![(v.clone(), Decimal::new(5, 1))]),
        paths: Some(Vec::new()),
        nearest_miss: Some(vec![v.clone()]),
        cuts: Some(vec![(u, vec![v])]),
        local_duals: Some(LocalDuals {
            filter: LocalDual { denominator: 2, messages },
            ideal: LocalDual { denominator: 1, messages: Vec::new() },
        }),
    };
    for (kind, solution) in solutions {
        let mut report = Report::new(kind, Status::Optimal(Answer { objective, solution }));
        report.certificate = certificate.clone();
        assert!(round_trip(&report).contains("\n  \"objective\": 4.40256522163298237293,\n"));
    }
}

#[test]
fn every_witness_is_read_back() {
    let link = Link { edge: 2, u: "a".into(), v: "b".into() };
    let (nodes, demand, missing) = (vec![Name::from("a")], Decimal::new(25, 1), Decimal::from(1));
    let witnesses = [
        Witness::Bottleneck {
            terminal: "a".into(),
            nodes: nodes.clone(),
            edges: vec![link.clone()],
            demand,
            missing,
        },
        Witness::Adjacent(link),
        Witness::UnlimitedPath { nodes, edges: vec![1] },
        Witness::Conflict { reason: "limits".into(), terms: vec!["c.toml:3".into()] },
    ];
    for witness in witnesses {
        round_trip(&Report::new(Kind::MinCostMultiflow, Status::Infeasible(witness)));
    }
    round_trip(&Report::new(Kind::Labeling, Status::Stopped(None)));
}

#[test]
fn problems_and_reports_can_cross_threads() {
    fn is_shareable<T: Send + Sync + 'static>() {}
    is_shareable::<(crate::Config, crate::Problem, crate::Settings, Report, crate::Findings, crate::Error)>();
}
