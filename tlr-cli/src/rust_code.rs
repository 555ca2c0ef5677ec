//! Rust code as text. Actions keep their comments and their layout, so they are never parsed.

use std::collections::HashSet;
use tlr_runtime::Span;

pub fn is_in_word(character: char) -> bool {
    unicode_ident::is_xid_continue(character)
}

/// With the `r#` of a raw identifier.
pub fn word_len(text: &str) -> usize {
    let word = text.strip_prefix("r#").filter(|word| word.starts_with(is_in_word)).unwrap_or(text);
    text.len() - word.trim_start_matches(is_in_word).len()
}

/// The length of the comment that begins `rest`. One that is never closed takes all of it.
pub fn comment_len(rest: &str) -> Option<usize> {
    if rest.starts_with("//") {
        return Some(rest.find('\n').unwrap_or(rest.len()));
    }
    rest.starts_with("/*").then_some(())?;
    let (mut at, mut depth) = (2, 1);
    while depth > 0 && at < rest.len() {
        match &rest.as_bytes()[at..] {
            [b'/', b'*', ..] => (at, depth) = (at + 2, depth + 1),
            [b'*', b'/', ..] => (at, depth) = (at + 2, depth - 1),
            _ => at += 1,
        }
    }
    Some(at)
}

/// The same for a string or a character.
pub fn literal_len(rest: &str) -> Option<usize> {
    let unprefixed = rest.strip_prefix(['b', 'c']).unwrap_or(rest);
    if let Some(raw) = unprefixed.strip_prefix('r') {
        let inside = raw.trim_start_matches('#').strip_prefix('"')?;
        let closing = format!("\"{}", &raw[..raw.len() - inside.len() - 1]);
        return Some(inside.find(&closing).map_or(rest.len(), |end| rest.len() - inside.len() + end + closing.len()));
    }
    let mut characters = unprefixed.chars();
    let quote = characters.next().filter(|first| ['"', '\''].contains(first))?;
    let is_lifetime =
        quote == '\'' && !characters.as_str().starts_with('\\') && characters.clone().nth(1) != Some('\'');
    if is_lifetime {
        return None;
    }
    while let Some(next) = characters.next().filter(|&next| next != quote) {
        if next == '\\' {
            characters.next();
        }
    }
    Some(rest.len() - characters.as_str().len())
}

/// Comments, literals, words, lifetimes and single characters, each with its offset.
pub fn pieces(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut at = 0;
    std::iter::from_fn(move || {
        let (start, rest) = (at, &text[at..]);
        let first = rest.chars().next()?;
        let plain = || if first == '\'' { 1 + word_len(&rest[1..]) } else { word_len(rest).max(first.len_utf8()) };
        at += comment_len(rest).or_else(|| literal_len(rest)).unwrap_or_else(plain);
        Some((start, &text[start..at]))
    })
}

pub fn comments(text: &str) -> Vec<Span> {
    let comments = pieces(text).filter(|(_, piece)| comment_len(piece).is_some());
    comments.map(|(at, comment)| (at..at + comment.len()).into()).collect()
}

/// Every word and lifetime, also in strings, where `format!` may find a variable.
pub fn words(text: &str) -> HashSet<&str> {
    let code = pieces(text).map(|(_, piece)| piece).filter(|piece| comment_len(piece).is_none());
    let inside = |piece| str::split(piece, |next| !is_in_word(next)).filter(move |_| literal_len(piece).is_some());
    code.flat_map(|piece| inside(piece).chain([piece])).collect()
}

/// Replaces the words that no `::` comes before. `replacement` is also given the text after the word.
pub fn replace_words(text: &str, mut replacement: impl FnMut(&str, &str) -> Option<String>) -> String {
    let replace = |(at, piece): (usize, &str)| {
        let is_free = piece.starts_with(is_in_word) && !text[..at].trim_end().ends_with("::");
        let new = is_free.then(|| replacement(piece, text[at + piece.len()..].trim_start())).flatten();
        new.unwrap_or_else(|| piece.into())
    };
    pieces(text).map(replace).collect()
}

/// Whether the code has the word with no `::` before it.
pub fn has_free_word(text: &str, word: &str) -> bool {
    pieces(text).any(|(at, piece)| piece == word && !text[..at].trim_end().ends_with("::"))
}

/// The same code, for a module that is one deeper.
pub fn one_module_deeper(text: &str) -> String {
    replace_words(text, |word, after| match word {
        "super" if after.starts_with("::") => Some([word, word].join("::")),
        _ => None,
    })
}

/// Up to the comma, semicolon or closing bracket that ends the code, if there is one.
pub fn code_len(rest: &str) -> Option<usize> {
    let mut depth = 0;
    for (at, piece) in pieces(rest) {
        match piece {
            "(" | "[" | "{" => depth += 1,
            ")" | "]" | "}" | "," | ";" if depth == 0 => return Some(at),
            ")" | "]" | "}" => depth -= 1,
            _ => {}
        }
    }
    None
}

/// Up to the brace that closes a block which is open.
pub fn block_len(rest: &str) -> Option<usize> {
    let mut depth = 0;
    let closes = |&(_, piece): &(usize, &str)| {
        depth += i32::from(piece == "{") - i32::from(piece == "}");
        depth < 0
    };
    pieces(rest).find(closes).map(|(at, _)| at)
}

/// What is between the braces, if the code is one block.
pub fn inside_block(code: &str) -> Option<&str> {
    let inside = code.strip_prefix('{')?;
    inside.strip_suffix('}').filter(|all| block_len(inside) == Some(all.len()))
}

/// The lines after the first keep their places relative to each other. Line breaks in strings are left alone.
pub fn indented(code: &str, margin: &str) -> String {
    let indent = |line: &str| line.len() - line.trim_start_matches([' ', '\t']).len();
    let code = code.trim_end();
    let least = code.lines().skip(1).filter(|line| !line.trim().is_empty()).map(indent).min().unwrap_or(0);
    let code = code.trim_start();
    let mut text = String::from(margin);
    let mut resumed = 0;
    for (at, piece) in pieces(code) {
        if at < resumed {
            continue;
        }
        text += piece;
        if piece == "\n" {
            let rest = &code[at + 1..];
            let is_blank = rest[indent(rest)..].starts_with('\n');
            resumed = at + 1 + if is_blank { indent(rest) } else { least.min(indent(rest)) };
            text += if is_blank { "" } else { margin };
        }
    }
    text
}

/// Rust refuses a comment with a character that changes the direction of the text.
pub fn without_direction_marks(comment: &str) -> String {
    let mut text = String::new();
    for character in comment.chars() {
        match character {
            '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => text.extend(character.escape_unicode()),
            _ => text.push(character),
        }
    }
    text
}

/// Any text as line comments. The lines after the first keep their places relative to each other.
pub fn commented_out(text: &str) -> Vec<String> {
    let text = without_direction_marks(text);
    let lines: Vec<_> = text.split(['\n', '\r']).map(str::trim_end).collect();
    let indent = |line: &str| line.len() - line.trim_start_matches([' ', '\t']).len();
    let least = lines.iter().skip(1).filter(|line| !line.is_empty()).map(|line| indent(line)).min().unwrap_or(0);
    let mut comments = Vec::new();
    for (number, line) in lines.iter().enumerate() {
        let line = if number == 0 { line.trim_start() } else { &line[least.min(line.len())..] };
        if !line.is_empty() {
            comments.push(format!("// {line}"));
        } else if 0 < number && number + 1 < lines.len() {
            comments.push("//".into());
        }
    }
    comments
}

/// The shortest raw string that holds `text`.
pub fn raw_string(text: &str) -> String {
    if text.contains(|next: char| next.is_control() || next.escape_debug().len() > 2) {
        return format!("{text:?}");
    }
    let hashes = text.split('"').skip(1).map(|after| after.len() - after.trim_start_matches('#').len() + 1).max();
    let hashes = "#".repeat(hashes.unwrap_or(0));
    format!("r{hashes}\"{text}\"{hashes}")
}

/// A tuple of types, values or patterns, or the only one.
pub fn tuple(mut parts: Vec<String>) -> String {
    if parts.len() == 1 { parts.remove(0) } else { format!("({})", parts.join(", ")) }
}
