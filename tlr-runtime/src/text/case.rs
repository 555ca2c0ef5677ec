//! A word in small letters and in capitals, to see whether it is a keyword in the wrong case.

use alloc::string::String;

#[doc(hidden)]
pub type OtherCases = fn(&str) -> [String; 2];

#[doc(hidden)]
pub fn other_cases(word: &str) -> [String; 2] {
    [word.to_lowercase(), word.to_uppercase()]
}

/// The same wherever the result is ASCII. So it serves a grammar that has only such keywords, and links no tables.
#[doc(hidden)]
pub fn other_cases_in_ascii(word: &str) -> [String; 2] {
    const KELVIN: char = '\u{212a}';
    let mut small = String::new();
    let mut capitals = String::new();
    for letter in word.chars() {
        small.push(if letter == KELVIN { 'k' } else { letter.to_ascii_lowercase() });
        match letter {
            'ı' => capitals.push('I'),
            'ſ' => capitals.push('S'),
            'ß' => capitals.push_str("SS"),
            'ﬀ'..='ﬆ' => {
                capitals.push_str(["FF", "FI", "FL", "FFI", "FFL", "ST", "ST"][letter as usize - 'ﬀ' as usize])
            }
            _ => capitals.push(letter.to_ascii_uppercase()),
        }
    }
    [small, capitals]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_two_agree_wherever_either_gives_ascii() {
        for letter in '\0'..=char::MAX {
            let word = String::from(letter);
            for (whole, in_ascii) in other_cases(&word).into_iter().zip(other_cases_in_ascii(&word)) {
                assert!(whole == in_ascii || !(whole.is_ascii() || in_ascii.is_ascii()), "{letter:?}");
            }
        }
    }
}
