//! Prolog without any operator. [`operators`](super::operators) adds them all.
//!
//! `Term` has the comma and the bar as operators, and `Argument` does not.

use super::terms::Terms;
use tlr_macros::tlr_grammar;

/// What text in double quotes stands for.
#[derive(Clone, Copy, Debug, Default)]
pub enum DoubleQuotes {
    #[default]
    String,
    Codes,
    Chars,
    Atom,
}

/// The parser's context, for one file.
#[derive(Debug, Default)]
pub struct Reading {
    pub terms: Terms,
    pub double_quotes: DoubleQuotes,
    pub printed: String,
}

/// The rest of the file is not to be read.
#[derive(Debug)]
pub struct Stop;

impl std::fmt::Display for Stop {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("reading stops here")
    }
}

#[tlr_grammar(
    start = Clauses,
    context = Reading,
    error = Stop,
    tokens = Token<'i>,
    spelling = spelling,
    // Where no operator can stand, its name is a plain atom.
    scanning = keywords,
    describe(Term = "a term", Argument = "a term", Key = "a key", FullStop = "a full stop", DictOpen = "`{`", Number = "a number", Name = "an atom", Variable = "a variable", FunctorName = "a compound term", String = "a string", Codes = "a list of codes"),
)]
pub mod grammar {
    use super::{DoubleQuotes, Reading, Stop};
    use crate::prolog::terms::TermId;
    use crate::prolog::tokens::{Token, spelling};
    use std::borrow::Cow;

    #[token(Name = Token::Name(name, _))]
    #[token(FunctorName = Token::Functor(name, _))]
    fn name(#[context] reading: &mut Reading, name: Cow<str>) -> TermId {
        reading.terms.atom(&name)
    }

    #[token(Variable = Token::Variable(name))]
    fn variable(#[context] reading: &mut Reading, name: &str) -> TermId {
        reading.terms.verbatim(name)
    }

    #[token(Number = Token::Number(digits))]
    fn number(#[context] reading: &mut Reading, digits: Cow<str>) -> TermId {
        reading.terms.verbatim(&digits)
    }

    #[token(String = Token::String(text))]
    fn string(#[context] reading: &mut Reading, text: Cow<str>) -> TermId {
        match reading.double_quotes {
            DoubleQuotes::String => reading.terms.string(&text),
            DoubleQuotes::Atom => reading.terms.atom(&text),
            DoubleQuotes::Codes => codes(reading, text),
            DoubleQuotes::Chars => {
                let chars: Vec<_> = text.chars().map(|character| reading.terms.atom(&character.to_string())).collect();
                reading.terms.list(&chars, None)
            }
        }
    }

    #[token(Codes = Token::Codes(text))]
    fn codes(#[context] reading: &mut Reading, text: Cow<str>) -> TermId {
        let codes: Vec<_> = text.chars().map(|code| reading.terms.verbatim(&u32::from(code).to_string())).collect();
        reading.terms.list(&codes, None)
    }

    #[token(DictOpen = Token::DictOpen)]
    #[token(FullStop = Token::End)]
    fn mark() {}

    #[rule(Clauses -> | Clauses Clause)]
    fn clauses() {}

    // The machine runs before the full stop, when no operator can be in use.
    #[rule(Sentence -> Term, transform)]
    fn sentence(term: TermId) -> TermId {
        term
    }

    #[rule(Clause -> Sentence FullStop)]
    fn clause(#[context] reading: &mut Reading, term: TermId) {
        reading.terms.write(term, &mut reading.printed);
        reading.printed.push_str(" .\n");
        reading.terms.clear();
    }

    #[rule(Clause -> error FullStop)]
    fn bad_clause() {}

    #[rule(Term -> Primary)]
    #[rule(Argument -> Primary)]
    #[rule(Primary -> Atom | Variable | Number | String | Codes | Empty | "(" Term ")")]
    #[rule(Atom -> Name)]
    #[rule(Functor -> FunctorName | Empty)]
    #[rule(Barred -> Argument)]
    #[rule(Key -> Name | Number | Variable)]
    fn same(term: TermId) -> TermId {
        term
    }

    #[rule(Primary -> "-digit" Number)]
    fn negative(#[context] reading: &mut Reading, number: TermId) -> TermId {
        let digits = format!("-{}", reading.terms.as_verbatim(number).unwrap_or_default());
        reading.terms.verbatim(&digits)
    }

    #[rule(Primary -> Functor "(" Barred ** "," ")")]
    fn compound(#[context] reading: &mut Reading, name: TermId, arguments: Vec<TermId>) -> TermId {
        reading.terms.compound(name, &arguments)
    }

    #[rule(Barred -> Argument "|" Barred)]
    fn barred(#[context] reading: &mut Reading, left: TermId, right: TermId) -> TermId {
        reading.terms.named("|", &[left, right])
    }

    #[rule(Empty -> "[" "]")]
    fn nil(#[context] reading: &mut Reading) -> TermId {
        reading.terms.verbatim("[]")
    }

    #[rule(Empty -> ("{" | DictOpen) "}")]
    fn braces(#[context] reading: &mut Reading) -> TermId {
        reading.terms.atom("{}")
    }

    #[rule(Primary -> "[" Argument ++ "," ("|" Argument)? "]")]
    fn list(#[context] reading: &mut Reading, items: Vec<TermId>, tail: Option<TermId>) -> TermId {
        reading.terms.list(&items, tail)
    }

    // After an operator, a brace opens no dict.
    #[rule(Primary -> ("{" | DictOpen) Term "}")]
    fn curly(#[context] reading: &mut Reading, inside: TermId) -> TermId {
        reading.terms.named("{}", &[inside])
    }

    #[rule(Primary -> (Name | Variable) DictOpen (Key (":" | ":(") Argument) ** "," "}")]
    fn dict(#[context] reading: &mut Reading, tag: TermId, pairs: Vec<(TermId, TermId)>) -> TermId {
        reading.terms.dict(tag, &pairs.into_iter().flat_map(<[_; 2]>::from).collect::<Vec<_>>())
    }
}
