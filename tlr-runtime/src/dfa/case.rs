//! Unicode's simple case folding, from the tables that every Rust program has.

/// One character stands for all those that differ from it only in case.
pub(crate) fn fold_case(character: char) -> char {
    match character {
        '\0'..='\x7f' => character.to_ascii_lowercase(),
        // The dotless i has a capital, and is still no case of `i`.
        'ı' => character,
        // These pairs fold together, and neither has a capital of one character.
        '\u{1fd3}' => '\u{390}',
        '\u{1fe3}' => '\u{3b0}',
        '\u{fb05}' => '\u{fb06}',
        _ => {
            let upper = only(character.to_uppercase()).unwrap_or(character);
            only(upper.to_lowercase()).unwrap_or(character)
        }
    }
}

fn only(mut characters: impl ExactSizeIterator<Item = char>) -> Option<char> {
    if characters.len() == 1 { characters.next() } else { None }
}
