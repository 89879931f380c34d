//! Files that hold a whole network.

mod file;
mod gml;
mod graphml;
mod steiner;

use std::path::Path;

pub(crate) use file::NetworkFile;
use lconvex_sdk::{Error, Result};

use super::text::{self, extension};

pub(crate) fn read(path: &Path) -> Result<NetworkFile> {
    let (text, source) = (text::read(path)?, path.display().to_string());
    // Both PACE and DIMACS use `.gr`; only DIMACS has a problem line.
    let is_dimacs = || text.lines().any(|line| line.starts_with("p "));
    let parse = match extension(path).as_str() {
        "max" | "dimacs" => steiner::parse_dimacs,
        "gr" if is_dimacs() => steiner::parse_dimacs,
        "stp" | "gr" => steiner::parse_steinlib,
        "gml" => gml::parse,
        "graphml" | "xml" => graphml::parse,
        _ => {
            let cause = "a network file ends in .stp, .gr, .max, .gml or .graphml; give a table as `edges`";
            return Err(Error::invalid(cause).at(source));
        }
    };
    let file = parse(&text, &source)?;
    if file.edges.row_count() == 0 {
        return Err(Error::invalid("the file lists no edges").at(source));
    }
    Ok(file)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::mutation::assert_survives;

    type Parser = fn(&str, &str) -> Result<NetworkFile>;

    /// The edges 1–2, 1–2 again and 2–3, weighing 4, 0 and 2.5, in each format.
    const FILES: [(&str, Parser); 4] = [
        (
            "33D32945 STP File\nSection Comment\nName \"End\"\nEnd\nSECTION Graph\nNodes 3\nEdges 3\nE 1 2 4\n\
             E 1 2 0\ne 2 3 2.5\nEND\nSECTION Terminals\nTerminals 2\nT 1\nT 3\nEND\nEOF\n",
            steiner::parse_steinlib,
        ),
        ("c made up\np max 3 3\nn 1 s\nn 3 t\na 1 2 4\na 1 2 0\na 2 3 2.5\n", steiner::parse_dimacs),
        (
            "# made up\ngraph [ node [ id 1 label \"a ] &amp; b\" graphics [ x 1 y 2 ] ] node [ id 2 ] node[id 3]\n\
             edge [ source 1 target 2 km 4 ] edge [ source 1 target 2 km 0 ] edge [ source 2 target 3 km 2.5 ] ]",
            gml::parse,
        ),
        (
            "<?xml version='1.0'?><graphml><key id='d0' for='edge' attr.name='km'/><graph>\n<node id='1'/>\
             <node id='2'/><node id='3'/><edge source='1' target='2'><data key='d0'>&#52;</data></edge>\
             <edge source='1' target='2'><data key='d0'> 0 </data></edge><!-- last -->\
             <edge source='2' target='3'><data key='d0'><![CDATA[2.5]]></data></edge></graph></graphml>",
            graphml::parse,
        ),
    ];

    #[test]
    fn every_format_gives_the_same_edges() {
        for (text, parse) in FILES {
            let edges = parse(text, "file").unwrap().edges;
            let rows: Vec<_> =
                (0..edges.row_count()).map(|row| [0, 1, 2].map(|at| edges.cell(row, at))).collect();
            assert_eq!(rows, [["1", "2", "4"], ["1", "2", "0"], ["2", "3", "2.5"]], "{text}");
        }
    }

    #[test]
    fn a_file_that_was_cut_short_is_refused() {
        for (text, parse) in FILES {
            assert!(parse(&text[..text.find("2.5").unwrap()], "file").is_err(), "{text}");
        }
        let error = steiner::parse_dimacs("p max 3 2\na 1 2 4\n", "file").unwrap_err();
        assert_eq!(error.to_string(), "file:1: the file states 2 edges but lists 1");
    }

    #[test]
    fn every_parser_survives_damage() {
        for (text, parse) in FILES {
            assert_survives(text, parse);
        }
    }
}
