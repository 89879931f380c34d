use lconvex_sdk::{Column, Result};

use crate::Config;
use crate::config::rules::Rules;
use crate::config::select::select;
use crate::config::table::{limit, parse};
use crate::formats::mutation::assert_survives;

/// The rows of `u`, `v`, `cost` and `capacity` that the reader makes of a file, under some keys of `[problem]`.
fn read(text: &str, source: &str, keys: &str) -> Result<Vec<String>> {
    let config = Config::from_text(&format!("[problem]\n{keys}")).unwrap();
    let columns =
        [Column::name("u"), Column::name("v"), Column::number("cost"), Column::number("capacity").or("inf")];
    let journal = Default::default();
    let rules = Rules::of(&config.section("problem")?, &journal)?;
    let table = select(&parse(text, source, "csv", &columns, &rules)?, &columns, &rules)?;
    let cell = |row, column| match column {
        0 | 1 => table.cell(row, column).into(),
        _ => limit(&table, row, column).unwrap().map_or("inf".into(), |number| number.to_string()),
    };
    Ok((0..table.row_count()).map(|row| [0, 1, 2, 3].map(|column| cell(row, column)).join("|")).collect())
}

fn refusal(text: &str, keys: &str) -> String {
    read(text, "t.csv", keys).unwrap_err().to_string()
}

#[test]
fn every_spreadsheet_export_reads_like_the_clean_file() {
    let exports = [
        "u,v,cost,capacity\na,b c,1234.5,2\nb c,d,0.25,\n",
        "u;v;cost;capacity\na;b c;1234,5;2\nb c;d;0,25;\n",
        "sep=;\nu;v;cost;capacity\na;b c;1.234,50;2\nb c;d;0,25;inf",
        "Source\tTarget\t COST \tCapacity\na\tb c\t1 234.5\t2.0\n\nb c\td\t2.5E-1\n",
        "Links, by length,,\n,,,\nnote,to,from,capacity,cost,\nx,b c,a,2,\"1,234.5\",\n,,,,,\n,d,b c,,.25,\n",
        "u, v, cost, capacity\na, \"b c\", 1234.5, 2\n\"b c\", d, 0.25, Inf\n",
    ];
    for export in exports {
        assert_eq!(read(export, "t.csv", "").unwrap(), ["a|b c|1234.5|2", "b c|d|0.25|inf"], "{export}");
    }
}

#[test]
fn an_ambiguous_number_is_refused_until_something_settles_it() {
    for text in ["u;v;cost\na;b;1,234\n", "u;v;cost\na;b;1.234\n", "u,v,cost\na,b,\"1,234\"\n"] {
        let message = refusal(text, "");
        assert!(message.starts_with("t.csv:2: cost") && message.contains("ambiguous"), "{message}");
    }
    assert_eq!(read("u;v;cost\na;b;1,234\n", "t.csv", "decimal_mark = '.'").unwrap(), ["a|b|1234|inf"]);
    assert_eq!(read("u;v;cost\na;b;1,234\na;b;0,5", "t.csv", "").unwrap()[0], "a|b|1.234|inf");
    assert!(refusal("u;v;cost\na;b;1,5\na;b;2.5", "").contains("\"1,5\" on line 2"));
}

#[test]
fn columns_defaults_and_decimals_apply() {
    let keys = "columns = { cost = 'km' }\ndefaults = { capacity = 2.26 }\ndecimals = 1";
    assert_eq!(read("u,v,cost,KM\na,b,9,0.15\n", "t.csv", keys).unwrap(), ["a|b|0.2|2.3"]);
    assert!(refusal("u,v,cost,speed\na,b,1,2", "columns = { capacity = 'sped' }").contains("mean \"speed\""));
}

#[test]
fn no_row_is_lost_or_misread_in_silence() {
    let faults = [
        ("u,v,cost\n\n\na,b,1,5\n", "t.csv:4: \"5\" stands beyond"),
        ("u,v,cost,note\na,b,1,\"open\nc,d,2,\n", "t.csv:2: a quote"),
        ("u,v,cost,Cost\na,b,1,2\n", "t.csv:1: two columns"),
        ("u,v,cost\na,,1\n", "t.csv:2: the row has no v"),
        ("title\nu,v\na,b\n", "t.csv:2: there is no column \"cost\""),
        ("", "t.csv: the file is empty"),
    ];
    for (text, start) in faults {
        assert!(refusal(text, "").starts_with(start), "{}", refusal(text, ""));
    }
}

#[test]
fn survives_damage() {
    let export = "Links\nu;v;cost;capacity\n\"a;a\";b;1.234,5;2\nb;ç;0,25;inf\n";
    let edge_list = "# made up\n\"a a\" b {'cost': 2, 'x': [1, 2]}\nb ç {'cost': 1}\n";
    let nexus = "#NEXUS\nbegin trees; translate 1 a, 2 'b c'; tree t = [&U] (1:1,2:-0.1); end;";
    for text in [export, edge_list, nexus] {
        assert_survives(text, |text, source| read(text, source, "decimals = 1"));
    }
}
