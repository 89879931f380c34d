//! Files that hold a whole network.

mod file;
mod gml;
mod graphml;
mod sndlib;
mod steiner;
mod tntp;
mod xml;

pub(crate) use file::NetworkFile;
use lconvex_sdk::{Error, Result};

type Parser = fn(&str, &str) -> Result<NetworkFile>;

/// So many lines from the top, and so much of each, show a file's format.
const TELLING_LINES: usize = 1000;
const TELLING_CHARACTERS: usize = 40;

/// Reads the format that the content shows, or else the extension. `None` if neither is a network's.
pub(crate) fn parse(text: &str, source: &str, extension: &str) -> Option<Result<NetworkFile>> {
    let file = by_content(text).or_else(|| by_extension(extension, text))?(text, source);
    Some(file.and_then(|file| match file.edges.row_count() {
        0 => Err(Error::invalid("the file lists no edges").at(source)),
        _ => Ok(file),
    }))
}

pub(crate) fn is_network(text: &str) -> bool {
    by_content(text).is_some()
}

fn by_content(text: &str) -> Option<Parser> {
    if text.trim_start().starts_with('<') && text.trim_end().ends_with('>') {
        return Some(if text.contains("<networkStructure") { sndlib::parse_xml } else { graphml::parse });
    }
    text.lines().take(TELLING_LINES).find_map(|line| -> Option<Parser> {
        let start: String = line.trim().chars().take(TELLING_CHARACTERS).collect();
        match start.to_ascii_lowercase().replace('[', " [ ").split_whitespace().collect::<Vec<_>>()[..] {
            ["<number", "of", "nodes>" | "links>", ..] | ["<end", "of", "metadata>"] => Some(tntp::parse),
            ["?sndlib", "native", ..] | ["nodes" | "links", "("] => Some(sndlib::parse_native),
            ["33d32945", "stp", ..] | ["section", "graph"] => Some(steiner::parse_steinlib),
            ["p", "max" | "sp", _, _] => Some(steiner::parse_dimacs),
            ["graph"] | ["graph", "[", ..] if text.trim_end().ends_with(']') => Some(gml::parse),
            _ => None,
        }
    })
}

fn by_extension(extension: &str, text: &str) -> Option<Parser> {
    Some(match extension {
        "max" | "dimacs" => steiner::parse_dimacs,
        // Both PACE and DIMACS use `.gr`; only DIMACS has a problem line.
        "gr" if text.lines().any(|line| line.starts_with("p ")) => steiner::parse_dimacs,
        "stp" | "gr" => steiner::parse_steinlib,
        "gml" => gml::parse,
        "graphml" | "xml" => graphml::parse,
        "tntp" => tntp::parse,
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::mutation::assert_survives;

    /// The edges 1–2, 1–2 again and 2–3, weighing 4, 0 and 2.5, in each format.
    const FILES: [(&str, Parser); 7] = [
        ("<NUMBER OF LINKS> 3\n~ a b km ;\n1 2 4 ;\n1 2 0 ;\n2 3 2.5 ;\n", tntp::parse),
        (
            "NODES (\n1 ( 0 0 )\n2\n3\n)\nLINKS (\nA ( 1 2 ) 4 0 0 0 ( )\nB ( 1 2 ) 0 0 0 0 ( 8 9 )\nC ( 2 3 ) 2.5 0 0 0 ( )\n)",
            sndlib::parse_native,
        ),
        (
            "<network><networkStructure><links><link><source>1</source><target>2</target><preInstalledModule>\
             <capacity>4</capacity></preInstalledModule></link><link><source>1</source><target>2</target></link>\
             <link><source>2</source><target>3</target><preInstalledModule><capacity>2.5</capacity>\
             </preInstalledModule></link></links></networkStructure></network>",
            sndlib::parse_xml,
        ),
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
        for (text, _) in FILES {
            let edges = parse(text, "file", "txt").unwrap().unwrap().edges;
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
