//! Messages that stay readable, however long the text that they quote.

const MAX_QUOTED: usize = 100;
const MAX_MESSAGE: usize = 1500;

/// The message without the middle of each long quotation, and without its own if it is still too long.
pub(crate) fn abridged(message: String) -> String {
    if message.len() <= MAX_QUOTED {
        return message;
    }
    let mut is_escaped = false;
    let is_quote = |c: char| {
        let found = c == '"' && !is_escaped;
        is_escaped = c == '\\' && !is_escaped;
        found
    };
    let parts: Vec<&str> = message.split(is_quote).collect();
    let is_quoted = |index: usize| index % 2 == 1 && index + 1 < parts.len();
    let limit = |index| if is_quoted(index) { MAX_QUOTED } else { MAX_MESSAGE / 2 };
    let shortened = Vec::from_iter(parts.iter().enumerate().map(|(index, part)| ends(part, limit(index))));
    ends(&shortened.join("\""), MAX_MESSAGE)
}

fn ends(text: &str, limit: usize) -> String {
    let (length, kept) = (text.chars().count(), limit / 3);
    if length <= limit {
        return text.into();
    }
    let [head, tail]: [String; 2] =
        [0, length - kept].map(|start| text.chars().skip(start).take(kept).collect());
    format!("{head}…({} more characters)…{tail}", length - 2 * kept)
}
