//! Prints a line for each input: what LALRPOP's parser gives, a tab, and what the converted one gives.

mod support {
    #[derive(Debug)]
    #[allow(dead_code)]
    pub struct Node<L = String> {
        pub label: L,
        pub text: String,
    }

    impl Node {
        pub fn new(label: &str, text: String) -> Self {
            Self { label: label.into(), text }
        }
    }

    impl Node<&str> {
        pub fn owned(self) -> Node {
            Node::new(self.label, self.text)
        }
    }

    pub mod core {}

    pub mod symbols {
        pub const ONE: usize = 1;
    }

    pub type Log<'l, 't> = &'l mut Vec<&'t str>;

    pub trait Scale {
        fn apply(&self, value: i64) -> i64;
    }

    impl Scale for i64 {
        fn apply(&self, value: i64) -> i64 {
            self * value
        }
    }

    #[derive(Clone, Copy, Debug, Default)]
    #[allow(dead_code)]
    pub struct Place(pub usize, pub char);

    #[derive(Clone, Debug)]
    pub enum Token<'t> {
        Word(&'t str),
        Number { digits: u32, is_long: bool },
        Mark(char),
    }

    pub fn lex(text: &str) -> impl Iterator<Item = Result<(Place, Token<'_>, Place), char>> {
        text.split(' ').enumerate().map(|(at, word)| {
            let token = match (word.parse(), word.chars().next().unwrap()) {
                (Ok(digits), _) => Token::Number { digits, is_long: word.len() > 1 },
                (_, '$') => return Err('$'),
                (_, first) if first.is_alphabetic() => Token::Word(word),
                (_, mark) => Token::Mark(mark),
            };
            Ok((Place(at, '<'), token, Place(at, '>')))
        })
    }
}

lalrpop_util::lalrpop_mod!(language);
lalrpop_util::lalrpop_mod!(external);
lalrpop_util::lalrpop_mod!(marks);
mod converted_external;
mod converted_language;
mod converted_marks;
#[deny(rust_2018_idioms, unused_qualifications)]
mod converted_older;
mod converted_plain;

/// LALRPOP lists what it expects in another order, and numbers the tokens of its own lexer.
fn plain<T, L, K, E>(error: lalrpop_util::ParseError<L, K, E>, token: impl Fn(K) -> T) -> lalrpop_util::ParseError<L, T, E> {
    use lalrpop_util::ParseError::{UnrecognizedEof, UnrecognizedToken};
    let mut error = error.map_token(token);
    if let UnrecognizedEof { expected, .. } | UnrecognizedToken { expected, .. } = &mut error {
        expected.sort();
    }
    error
}

macro_rules! outcome {
    ($grammar:expr, $input:expr, $language:ident, $external:ident, $marks:ident) => {
        match $grammar {
            "language" => {
                let mut errors = Vec::new();
                let result = $language::ProgramParser::new().parse(&10, 1, &mut errors, $input);
                let dropped: Vec<_> = errors.iter().flat_map(|it| &it.dropped_tokens).map(|it| (it.0, it.1.1)).collect();
                let errors: Vec<_> = errors.iter().map(|it| plain(it.error.clone(), |token| token.1)).collect();
                format!("{:?} {errors:?} {dropped:?}", result.map_err(|error| plain(error, |token| token.1)))
            }
            "sum" => format!("{:?}", $language::SumParser::new().parse(&2, 1, &mut Vec::new(), $input).ok()),
            "external" => {
                let result = $external::ItemsParser::new().parse(support::lex($input));
                format!("{:?}", result.map_err(|error| plain(error, |token| token)))
            }
            _ => format!("{:?}", $marks::MarksParser::new().parse($input).unwrap()),
        }
    };
}

/// Its locals are borrowed for less time than any lifetime that the caller could name.
fn logged<'t, P, E: std::fmt::Debug>(
    parser: &P,
    parse: impl FnOnce(&P, &mut Vec<&'t str>, &mut Vec<&'t str>, &'t str) -> Result<Vec<usize>, E>,
    text: &'t str,
) -> String {
    let (mut log, mut words) = (Vec::new(), Vec::new());
    format!("{:?} {} {}", parse(parser, &mut log, &mut words, text).unwrap(), log.concat(), words.concat())
}

fn main() {
    let older = logged(&converted_older::LengthsParser::new(), converted_older::LengthsParser::parse, r#""ab" 1+3"#);
    assert_eq!(older, r#"[4, 7] ab "ab""#);
    let error: tlr_runtime::Error = converted_plain::ListParser::new().parse("[a b").unwrap_err();
    assert_eq!((error.location().column(), converted_plain::ListParser::new().parse("[a b]")), (Some(5), Ok(vec!["a", "b"])));
    for line in std::io::stdin().lines() {
        let line = line.unwrap().replace("\\n", "\n");
        let (grammar, input) = line.split_once(' ').unwrap();
        let theirs = outcome!(grammar, input, language, external, marks);
        println!("{theirs}\t{}", outcome!(grammar, input, converted_language, converted_external, converted_marks));
    }
}
