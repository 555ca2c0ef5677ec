//! Comments, literals and code in C and its relatives, which a yacc file has in it.

/// The length of the comment that begins `rest`, if one does: `Some(None)` if it has no end.
pub fn comment(rest: &str) -> Option<Option<usize>> {
    if rest.starts_with("//") {
        return Some(Some(rest.find('\n').unwrap_or(rest.len())));
    }
    rest.strip_prefix("/*").map(|inside| inside.find("*/").map(|len| len + 4))
}

/// The length of code in C or a language like it. `ends` gives the length of its closing mark.
pub fn code(text: &str, mut at: usize, ends: impl Fn(&str, usize) -> Option<usize>) -> Result<usize, &'static str> {
    // Longer than any character literal. A quote that is not closed by then is Rust's or Go's.
    const LONGEST_CHARACTER: usize = 12;
    let mut depth = 0usize;
    while let Some(next) = text[at..].chars().next() {
        let rest = &text[at..];
        if let Some(len) = ends(rest, depth) {
            return Ok(at + len);
        }
        let short = &rest[..rest.char_indices().nth(LONGEST_CHARACTER).map_or(rest.len(), |(end, _)| end)];
        let skipped = match next {
            '"' if text[..at].ends_with('R') && raw_string(rest).is_some() => raw_string(rest),
            '"' => quoted(rest).map(|(_, len)| len),
            // Go's raw strings. In C a backtick cannot stand outside strings and comments.
            '`' => rest[1..].find('`').map(|len| len + 2),
            '<' | '%' if ["<%", "%>"].iter().any(|digraph| rest.starts_with(digraph)) => {
                depth = if next == '<' { depth + 1 } else { depth.saturating_sub(1) };
                Some(2)
            }
            '\'' => quoted(short)
                .filter(|(text, _)| !text.contains(['>', ' ', ',']) || text.chars().count() == 1)
                .map(|(_, len)| len),
            _ => comment(rest).map(|len| len.unwrap_or(rest.len())),
        };
        match next {
            '{' => depth += 1,
            '}' => depth = depth.saturating_sub(1),
            _ => {}
        }
        at += skipped.unwrap_or(next.len_utf8());
    }
    Err("this code is never closed")
}

/// C++'s `R"mark( … )mark"`, from its first quote.
fn raw_string(rest: &str) -> Option<usize> {
    const LONGEST_MARK: usize = 16;
    let opening = rest.bytes().take(LONGEST_MARK + 2).position(|byte| byte == b'(')?;
    let mark = Some(&rest[1..opening]).filter(|mark| !mark.contains([' ', '"', '\\', '\n']))?;
    let closing = format!("){mark}\"");
    Some(rest.find(&closing)? + closing.len())
}

/// The text of a literal with C's escapes, and its length. It must end on its line.
pub fn quoted(rest: &str) -> Option<(String, usize)> {
    let (mut characters, mut text) = (rest.chars(), String::new());
    let quote = characters.next()?;
    loop {
        match characters.next().filter(|&next| next != '\n')? {
            next if next == quote => return Some((text, rest.len() - characters.as_str().len())),
            '\\' => text.push(escape(&mut characters)?),
            next => text.push(next),
        }
    }
}

fn escape(characters: &mut std::str::Chars) -> Option<char> {
    let rest = characters.as_str();
    let (digits, radix, most) = match characters.next()? {
        '0'..='7' => (rest, 8, 3),
        'x' => (&rest[1..], 16, 8),
        'u' => (&rest[1..], 16, 4),
        'U' => (&rest[1..], 16, 8),
        other => return Some("abfnrtv".find(other).map_or(other, |at| char::from(b"\x07\x08\x0c\n\r\t\x0b"[at]))),
    };
    let len = digits.chars().take(most).take_while(|digit| digit.is_digit(radix)).count();
    *characters = digits[len..].chars();
    Some(
        u32::from_str_radix(&digits[..len], radix).ok().and_then(char::from_u32).unwrap_or(char::REPLACEMENT_CHARACTER),
    )
}
