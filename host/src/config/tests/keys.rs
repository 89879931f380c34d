use lconvex_sdk::{Description, SettingKind};

use crate::Config;
use crate::model::Kind;

#[test]
fn overrides_replace_and_add_keys() {
    let mut config = Config::from_text("[solver]\nscaling = true\nmax_iterations = 1_000").unwrap();
    for assignment in ["solver.scaling=false", "problem.kind = zero-extension", "solver.time_limit=0.5"] {
        config.set(assignment).unwrap();
    }
    let solver = config.settings().unwrap();
    assert_eq!((solver.scaling, solver.max_iterations), (false, Some(1000)));
    assert_eq!((solver.time_limit.unwrap().as_millis(), config.kind()), (500, Ok(Kind::Labeling)));
    assert!(config.set("solver.scaling.inner=1").is_err() && config.set("solver").is_err());
    config.set("solver.threads=0").unwrap();
    assert!(config.settings().unwrap_err().to_string().starts_with("--set solver.threads"));
}

#[test]
fn a_key_of_several_kinds_takes_the_one_that_fits() {
    let mut description = Description::new("two-trees", "1", "");
    for key in ["first", "second"] {
        description =
            description.setting(key, SettingKind::edges(), "").setting(key, SettingKind::word(&["line"]), "");
    }
    let options = |keys: &str| {
        Config::from_text(&format!("[domain]\n{keys}"))?
            .section("domain")?
            .options(&description, &Default::default())
    };
    let given = options("first = 'line'\nsecond = [{ from = 1, to = 2 }]").unwrap();
    assert_eq!(given.text("first"), Some("line"));
    assert_eq!([0, 1, 2].map(|column| given.table("second").unwrap().cell(0, column)), ["1", "2", "1"]);
    assert!(options("frist = 'line'").unwrap_err().to_string().ends_with("did you mean \"first\"?"));
    assert!(options("columns.lenght = 'km'").unwrap_err().to_string().ends_with("did you mean \"length\"?"));
}

#[test]
fn bad_toml_is_an_error_with_its_line() {
    let error = Config::from_text("[problem]\nkind = “labeling”").unwrap_err().to_string();
    assert!(error.starts_with("config:2") && error.contains("straight quotes"), "{error}");
    assert!(Config::from_text(&format!("a = {}", "[".repeat(100_000))).is_err());
    assert!(Config::from_text(&format!("{}a = 1", "a.".repeat(100_000))).is_err());
}
