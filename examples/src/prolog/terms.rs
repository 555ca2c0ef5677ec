//! The terms of one clause, in flat vectors, so that no depth makes printing or dropping recurse.

use super::tokens::Class;
use std::fmt::Write;
use std::ops::Range;

#[derive(Clone, Copy, Debug)]
pub struct TermId(usize);

#[derive(Debug)]
enum Term {
    Atom(Range<usize>),
    /// A variable, a number, a string or `[]`, as it is printed.
    Verbatim(Range<usize>),
    Compound(TermId, Range<usize>),
    List(Range<usize>, Option<TermId>),
    /// A tag, then keys and values in turn.
    Dict(TermId, Range<usize>),
}

#[derive(Debug, Default)]
pub struct Terms {
    terms: Vec<Term>,
    parts: Vec<TermId>,
    text: String,
}

/// Whether the atom can be written without quotes.
pub fn is_plain(name: &str) -> bool {
    if name.starts_with(char::is_lowercase) {
        return Class::Word.span(name) == name.len();
    }
    let is_symbolic = name.is_ascii() && Class::Symbol.span(name) == name.len() && !name.starts_with("/*");
    matches!(name, "!" | ";" | "{}") || (is_symbolic && !matches!(name, "" | "."))
}

pub fn write_quoted(text: &str, quote: char, out: &mut String) {
    out.push(quote);
    for character in text.chars() {
        match character {
            '\n' => out.push_str("\\n"),
            '\t' => out.push_str("\\t"),
            _ if character == quote || character == '\\' => out.extend(['\\', character]),
            _ if character.is_control() => write!(out, "\\x{:x}\\", u32::from(character)).unwrap_or_default(),
            _ => out.push(character),
        }
    }
    out.push(quote);
}

impl Terms {
    fn add(&mut self, term: Term) -> TermId {
        self.terms.push(term);
        TermId(self.terms.len() - 1)
    }

    fn written(&mut self, write: impl FnOnce(&mut String)) -> Range<usize> {
        let start = self.text.len();
        write(&mut self.text);
        start..self.text.len()
    }

    fn listed(&mut self, parts: &[TermId]) -> Range<usize> {
        self.parts.extend_from_slice(parts);
        self.parts.len() - parts.len()..self.parts.len()
    }

    pub fn atom(&mut self, name: &str) -> TermId {
        let name = self.written(|text| text.push_str(name));
        self.add(Term::Atom(name))
    }

    pub fn verbatim(&mut self, printed: &str) -> TermId {
        let printed = self.written(|text| text.push_str(printed));
        self.add(Term::Verbatim(printed))
    }

    pub fn string(&mut self, contents: &str) -> TermId {
        let printed = self.written(|text| write_quoted(contents, '"', text));
        self.add(Term::Verbatim(printed))
    }

    pub fn compound(&mut self, name: TermId, arguments: &[TermId]) -> TermId {
        let arguments = self.listed(arguments);
        self.add(Term::Compound(name, arguments))
    }

    pub fn named(&mut self, name: &str, arguments: &[TermId]) -> TermId {
        let name = self.atom(name);
        self.compound(name, arguments)
    }

    pub fn list(&mut self, items: &[TermId], tail: Option<TermId>) -> TermId {
        let items = self.listed(items);
        self.add(Term::List(items, tail))
    }

    pub fn dict(&mut self, tag: TermId, keys_and_values: &[TermId]) -> TermId {
        let parts = self.listed(keys_and_values);
        self.add(Term::Dict(tag, parts))
    }

    pub fn clear(&mut self) {
        self.terms.clear();
        self.parts.clear();
        self.text.clear();
    }

    pub fn as_atom(&self, term: TermId) -> Option<&str> {
        if let Term::Atom(name) = &self.terms[term.0] { Some(&self.text[name.clone()]) } else { None }
    }

    pub fn as_verbatim(&self, term: TermId) -> Option<&str> {
        if let Term::Verbatim(printed) = &self.terms[term.0] { Some(&self.text[printed.clone()]) } else { None }
    }

    pub fn as_compound(&self, term: TermId) -> Option<(&str, &[TermId])> {
        let Term::Compound(name, arguments) = &self.terms[term.0] else { return None };
        Some((self.as_atom(*name)?, &self.parts[arguments.clone()]))
    }

    /// The items of a list. Anything else but `[]` is its own only item.
    pub fn items<'t>(&'t self, term: &'t TermId) -> &'t [TermId] {
        match &self.terms[term.0] {
            Term::List(items, _) => &self.parts[items.clone()],
            _ if self.as_verbatim(*term) == Some("[]") => &[],
            _ => std::slice::from_ref(term),
        }
    }

    /// Quoted, and without operators.
    pub fn write(&self, term: TermId, out: &mut String) {
        /// A term whose parts are being written.
        struct Open<'t> {
            parts: std::slice::Iter<'t, TermId>,
            tail: Option<TermId>,
            close: char,
            is_dict: bool,
        }
        let (mut open, mut next) = (Vec::<Open>::with_capacity(16), Some(term));
        loop {
            while let Some(term) = next.take() {
                let term = &self.terms[term.0];
                let (head, parts, tail, [first, close]) = match term {
                    Term::Compound(name, only) if only.len() == 1 && self.as_atom(*name) == Some("{}") => {
                        (None, only, None, ['{', '}'])
                    }
                    Term::Compound(name, arguments) => (Some(name), arguments, None, ['(', ')']),
                    Term::Dict(tag, parts) => (Some(tag), parts, None, ['{', '}']),
                    Term::List(items, tail) => (None, items, *tail, ['[', ']']),
                    leaf => {
                        self.write_leaf(leaf, out);
                        break;
                    }
                };
                head.into_iter().for_each(|head| self.write_leaf(&self.terms[head.0], out));
                out.push(first);
                let mut parts = self.parts[parts.clone()].iter();
                next = parts.next().copied();
                open.push(Open { parts, tail, close, is_dict: matches!(term, Term::Dict(..)) });
            }
            let Some(inner) = open.last_mut() else { return };
            next = inner.parts.next().copied();
            match (next, inner.tail) {
                (Some(_), _) if inner.is_dict && inner.parts.len() % 2 == 0 => out.push_str(" : "),
                (Some(_), _) => out.push(','),
                (None, Some(_)) => {
                    out.push('|');
                    next = inner.tail.take();
                }
                (None, None) => {
                    out.push(inner.close);
                    open.pop();
                }
            }
        }
    }

    fn write_leaf(&self, leaf: &Term, out: &mut String) {
        match leaf {
            Term::Atom(name) if !is_plain(&self.text[name.clone()]) => {
                write_quoted(&self.text[name.clone()], '\'', out)
            }
            Term::Atom(text) | Term::Verbatim(text) => out.push_str(&self.text[text.clone()]),
            _ => unreachable!("the grammar allows only leaves as functors and tags"),
        }
    }
}
