//! Text for messages.

use std::time::Duration;

/// One line, with nothing in it that could steer a terminal or reorder what it shows.
///
/// ```
/// assert_eq!(pagination_core::printable("a\n\u{1b}[2Jb"), "a [2Jb");
/// ```
pub fn printable(text: &str) -> String {
    let reorders = |c: char| matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    text.chars()
        .map(|c| if c.is_whitespace() { ' ' } else { c })
        .filter(|&c| !c.is_control() && !reorders(c))
        .collect()
}

/// At most `most` characters of `text`, with runs of white space folded.
pub(crate) fn shortened(text: &str, most: usize) -> String {
    let text = printable(&text.split_whitespace().collect::<Vec<_>>().join(" "));
    match text.char_indices().nth(most) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text,
    }
}

/// A message or a URL without the bulk of any huge value in it, such as a cursor of a megabyte.
///
/// Secrets must have been taken out already, since a cut might leave half of one.
pub(crate) fn abridged(text: &str) -> String {
    const LONGEST_WORD: usize = 500;
    const START_OF_WORD: usize = 200;
    const LONGEST_TEXT: usize = 4000;

    let start_of =
        |text: &str, most| text.char_indices().nth(most).map(|(end, _)| format!("{}…", &text[..end]));
    let mut kept = String::new();
    for part in text.split_inclusive([' ', '&']) {
        let word = part.trim_end_matches([' ', '&']);
        let start = if word.len() > LONGEST_WORD { start_of(word, START_OF_WORD) } else { None };
        match start {
            Some(start) => kept.extend([&start, &part[word.len()..]]),
            None => kept.push_str(part),
        }
    }
    start_of(&kept, LONGEST_TEXT).unwrap_or(kept)
}

/// `1 item`, `2 items`.
pub(crate) fn pluralize(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// `250ms`, `2.5s`, `15m`, `2h 30m`.
pub(crate) fn format_duration(duration: Duration) -> String {
    let seconds = duration.as_secs_f64().round() as u64;
    if seconds < 60 {
        return format!("{duration:.1?}").replace(".0", "");
    }
    let parts = [(seconds / 3600, "h"), (seconds / 60 % 60, "m"), (seconds % 60, "s")];
    let parts = parts.iter().filter(|(count, _)| *count > 0).map(|(count, unit)| format!("{count}{unit}"));
    parts.collect::<Vec<_>>().join(" ")
}

/// A name in lower case and without punctuation, so that `api_key` and `apiKey` are alike.
pub(crate) fn bare_name(name: &str) -> String {
    name.chars().filter(char::is_ascii_alphanumeric).map(|c| c.to_ascii_lowercase()).collect()
}

/// `text` as one word of a POSIX shell.
pub fn shell_word(text: &str) -> String {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "_-.,:/=@+".contains(c);
    if !text.is_empty() && !text.starts_with('=') && text.chars().all(is_plain) {
        return text.to_owned();
    }
    format!("'{}'", text.replace('\'', r"'\''"))
}
