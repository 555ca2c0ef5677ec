//! Gives every short input to LALRPOP's parser and to the converted one. For each grammar it prints its name, how many
//! inputs were accepted and refused, and the first few on which the two differ.

use lalrpop_util::ParseError;
use std::fmt::Debug;

/// Each grammar gets all inputs of as many pieces as this allows.
const MOST_INPUTS: usize = 10_000;

#[derive(Clone, Debug)]
pub enum Token<'t> {
    Name(&'t str),
    Digit { value: char, is_odd: bool },
    Mark(char),
    Other,
}

fn lex(text: &str) -> impl Iterator<Item = (usize, Token<'_>, usize)> {
    text.char_indices().map(|(at, next)| {
        let token = match next {
            'a'..='z' => Token::Name(&text[at..=at]),
            '0'..='9' => Token::Digit { value: next, is_odd: next as u8 % 2 == 1 },
            'A'..='Z' => Token::Other,
            _ => Token::Mark(next),
        };
        // There are gaps between the tokens, as if something were skipped.
        (3 * at + 1, token, 3 * at + 2)
    })
}

struct Outcome {
    is_accepted: bool,
    /// The value or the error, without what was expected.
    text: String,
    expected: Vec<String>,
}

fn outcome<T: Debug, K, E: Debug>(result: Result<T, ParseError<usize, K, E>>, token: fn(K) -> String) -> Outcome {
    let mut result = result.map_err(|error| error.map_token(token));
    let expected = match &mut result {
        Err(ParseError::UnrecognizedEof { expected, .. } | ParseError::UnrecognizedToken { expected, .. }) => {
            std::mem::take(expected)
        }
        _ => Vec::new(),
    };
    Outcome { is_accepted: result.is_ok(), text: format!("{result:?}"), expected }
}

/// The first line of a grammar lists the pieces.
fn inputs(grammar: &str) -> Vec<String> {
    let line = grammar.lines().next().unwrap().strip_prefix("// Pieces: ").unwrap();
    let line = line.replace("\\n", "\n").replace("\\r", "\r").replace("\\t", "\t");
    let pieces: Vec<_> = line.split('|').collect();
    let mut all = vec![String::new()];
    let mut longest = all.clone();
    while all.len() + longest.len() * pieces.len() <= MOST_INPUTS {
        longest = longest.iter().flat_map(|text| pieces.iter().map(move |piece| format!("{text}{piece}"))).collect();
        all.extend_from_slice(&longest);
    }
    all
}

fn compare(name: &str, grammar: &str, theirs: &dyn Fn(&str) -> Outcome, ours: &dyn Fn(&str) -> Outcome) {
    let mut counts = [0; 2];
    let mut differences = Vec::new();
    for input in inputs(grammar) {
        let (theirs, ours) = (theirs(&input), ours(&input));
        counts[usize::from(!ours.is_accepted)] += 1;
        // LALRPOP may reduce before it finds the error, and then expects less.
        let expects_more = theirs.expected.iter().any(|terminal| !ours.expected.contains(terminal));
        // The manual says that a parse which stops while it recovers expects what can follow `!`.
        if theirs.text != ours.text || (expects_more && !grammar.contains("! =>")) {
            differences.push((input, theirs.text, theirs.expected, ours.text, ours.expected));
        }
    }
    differences.truncate(3);
    println!("{name} {} {} {differences:?}", counts[0], counts[1]);
}

macro_rules! grammars {
    ($($name:ident $converted:ident $source:expr, $token:expr;)*) => {
        $(
            lalrpop_util::lalrpop_mod!($name);
            mod $converted;
        )*

        fn main() {
            $(
                let parser = $name::SParser::new();
                compare(
                    stringify!($name),
                    include_str!(concat!(stringify!($name), ".lalrpop")),
                    &|input| outcome(parser.parse($source(input)), $token),
                    &|input| outcome($converted::SParser::new().parse($source(input)), $token),
                );
            )*
        }
    };
}
