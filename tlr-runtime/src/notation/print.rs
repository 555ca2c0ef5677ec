//! Writes the text notation. What is written reads back as the same thing.

use super::tokens::is_word;
use super::{
    Associativity, Attributes, Boundary, Condition, Definition, Edit, Edits, Ending, Form, Kind, Level, Production,
    Scanning, Strength, Term, regex_notation,
};
use crate::util::{Gather, Set};
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::fmt::{Display, Formatter, Result, Write};

/// A name, in backticks unless it is a plain word.
pub(crate) struct Spelled<'n>(pub &'n str);

/// A literal's text, in double quotes. Unlike a [`Term`], it links no printer for every other kind of term.
pub(crate) struct Quoted<'t>(pub &'t str);

/// Terms with spaces between them.
struct Sequence<'t>(&'t [Term]);

impl Associativity {
    pub(crate) fn word(associativity: Option<Self>) -> &'static str {
        match associativity {
            Some(Self::Left) => "left",
            Some(Self::Right) => "right",
            Some(Self::Nonassoc) => "nonassoc",
            None => "precedence",
        }
    }
}

impl Scanning {
    pub(super) fn word(self) -> &'static str {
        match self {
            Self::Longest => "longest",
            Self::Keywords => "keywords",
            Self::Contextual => "contextual",
        }
    }
}

impl Strength {
    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::Soft => "soft",
            Self::Reserved => "reserved",
        }
    }
}

fn quoted(f: &mut Formatter<'_>, text: &str, quote: char) -> Result {
    f.write_char(quote)?;
    for character in text.chars() {
        match character {
            '\\' | '\n' | '\r' | '\t' => write!(f, "{}", character.escape_default())?,
            _ if character == quote => write!(f, "\\{quote}")?,
            _ if character.is_control() => write!(f, "{}", character.escape_unicode())?,
            _ => f.write_char(character)?,
        }
    }
    f.write_char(quote)
}

fn joined<T: Display>(f: &mut Formatter<'_>, items: impl IntoIterator<Item = T>, separator: &str) -> Result {
    for (index, item) in items.into_iter().enumerate() {
        write!(f, "{}{item}", if index == 0 { "" } else { separator })?;
    }
    Ok(())
}

impl Display for Quoted<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        quoted(f, self.0, '"')
    }
}

impl Display for Spelled<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        if is_word(self.0) { f.write_str(self.0) } else { quoted(f, self.0, '`') }
    }
}

impl Display for Sequence<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        joined(f, self.0, " ")
    }
}

impl Display for Term {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match &self.0 {
            Kind::Name(name) => Spelled(name).fmt(f),
            Kind::Literal(text) => Quoted(text).fmt(f),
            Kind::Caseless(text) => write!(f, "{}i", Quoted(text)),
            Kind::Skip(regex) => f.write_str(&regex_notation(regex)),
            Kind::Compound(compound) => compound.form.fmt(f),
            Kind::Oversized(_) => f.write_str("…"),
        }
    }
}

impl Display for Form {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        // Two suffixes in a row are kept apart, as `* *` is not `**`.
        let gap = |item: &Term| if matches!(item.form(), Some(Self::Repeat { .. })) { " " } else { "" };
        match self {
            Self::Optional(item) => write!(f, "{item}{}?", gap(item)),
            Self::Repeat { item, at_least_one, separator, trailing } => {
                let mark = if *at_least_one { '+' } else { '*' };
                match separator {
                    None => write!(f, "{item}{}{mark}", gap(item)),
                    Some(separator) => write!(f, "{item} {mark}{mark}{} {separator}", if *trailing { "?" } else { "" }),
                }
            }
            Self::Rest(whole) | Self::Tightest(whole) => whole.fmt(f),
            Self::AtLevel(nonterminal, level) => write!(f, "{nonterminal}:{level}"),
            Self::Group(alternatives) => {
                f.write_char('(')?;
                joined(f, alternatives.iter().map(|terms| Sequence(terms)), " | ")?;
                f.write_char(')')
            }
            Self::Instance(name, arguments) => {
                write!(f, "{}<", Spelled(name))?;
                joined(f, arguments, ", ")?;
                f.write_char('>')
            }
        }
    }
}

/// The head and body only, as messages name a production.
impl Display for Production {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        Term::instance(&self.head, self.parameters.iter().map(|name| Term::named(name))).fmt(f)?;
        if let Some(level) = self.attributes.head_level {
            write!(f, ":{level}")?;
        }
        f.write_str(" ->")?;
        for term in self.body.iter() {
            write!(f, " {term}")?;
        }
        Ok(())
    }
}

struct WithAttributes<'p>(&'p Production);

impl Display for WithAttributes<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        let Attributes { transformative, inline, level, yields, priority, label, .. } = &self.0.attributes;
        f.write_str(if *inline { "inline " } else { "" })?;
        write!(f, "{}{}", if *transformative { "transform " } else { "" }, self.0)?;
        match level {
            Level::OfLastTerminal => {}
            Level::Fixed(level) | Level::Borrowed(level) => write!(f, " %prec {level}")?,
            Level::None => f.write_str(" %prec none")?,
        }
        if *yields {
            f.write_str(" %shift")?;
        }
        if let Some(priority) = priority {
            write!(f, " %priority {priority}")?;
        }
        for Condition { parameter, is_equal, term } in self.0.conditions() {
            write!(f, " %if {} {} {term}", Spelled(parameter), if *is_equal { "==" } else { "!=" })?;
        }
        if let Some(label) = label {
            write!(f, " => {}", Spelled(label))?;
        }
        Ok(())
    }
}

impl Display for Ending {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Self::To(closing) => write!(f, "to {}", Term::literal(closing)),
            Self::Nested(closing) => write!(f, "to {} nested", Term::literal(closing)),
            Self::Same => f.write_str("to same"),
            Self::Before(follower) => {
                f.write_str(if follower.is_wanted { "" } else { "not " })?;
                write!(f, "followed by {}", regex_notation(&follower.regex))
            }
        }
    }
}

/// A statement of a delta, without its `;`.
impl Display for Edit {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Self::Terminal(term, None, _) if term.is_literal() => write!(f, "terminals {term}"),
            Self::Terminal(term, None, _) => write!(f, "token {term}"),
            Self::Terminal(term, Some(pattern), _) => {
                match (&term.0, &pattern.regex) {
                    (Kind::Skip(_), _) => write!(f, "skip {term}")?,
                    (_, Some(regex)) => write!(f, "token {term} = {}", regex_notation(regex))?,
                    (_, None) => write!(f, "token {term}")?,
                }
                if let Some(hook) = &pattern.hook {
                    write!(f, " using {}", Spelled(hook))?;
                }
                if let Some(ending) = &pattern.ending {
                    write!(f, " {ending}")?;
                }
                f.write_str(if pattern.is_adjacent { " adjacent" } else { "" })?;
                f.write_str(if pattern.is_verbatim { " verbatim" } else { "" })
            }
            Self::Nonterminal(name, ..) => write!(f, "nonterminals {}", Spelled(name)),
            Self::Precedence(term, None, _) => write!(f, "precedence none {term}"),
            Self::Precedence(term, Some(precedence), _) => {
                write!(f, "{} {} {term}", Associativity::word(precedence.associativity()), precedence.level())
            }
            Self::Strength(term, strength, _) => write!(f, "{} {term}", strength.word()),
            Self::RemoveStrength(term, strength, _) => write!(f, "remove {} {term}", strength.word()),
            Self::Describe(term, Some(words), _) => write!(f, "describe {term} {}", Term::literal(words)),
            Self::Describe(term, None, _) => write!(f, "remove describe {term}"),
            Self::Reconcile => f.write_str("reconcile"),
            Self::Add(production) => write!(f, "add {}", WithAttributes(production)),
            Self::Replace(production) => write!(f, "replace {}", WithAttributes(production)),
            Self::Remove(production) => write!(f, "remove {production}"),
            Self::RemoveTerminal(term @ Term(Kind::Skip(_)), _) => write!(f, "remove skip {term}"),
            Self::RemoveTerminal(term, _) => write!(f, "remove terminals {term}"),
            Self::RemoveNonterminal(name, _) => write!(f, "remove nonterminals {}", Spelled(name)),
            Self::Export(name, _) => write!(f, "export {}", Spelled(name)),
            Self::Boundary(Boundary::Module(name)) => write!(f, "module {}", Term::literal(name)),
            Self::Boundary(Boundary::Unload(name, _)) => write!(f, "unload {}", Term::literal(name)),
            Self::KeepOut(_) | Self::Assume(..) | Self::Hook(..) | Self::Boundary(_) => Ok(()),
        }
    }
}

impl Edit {
    pub fn statements(edits: &[Self]) -> Vec<String> {
        edits.iter().filter(|edit| edit.is_written()).map(ToString::to_string).gather()
    }
}

impl Display for Edits {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        f.write_str(if self.until.is_empty() { "delta" } else { "delta until" })?;
        let mut seen = Set::new();
        for name in self.until.iter().filter(|&name| seen.insert(name)) {
            write!(f, " {}", Spelled(name))?;
        }
        f.write_str(" {")?;
        // Indenting without end would make the text quadratic in the depth.
        let line = |f: &mut Formatter<'_>, depth: usize| write!(f, "\n{:1$}", "", 4 * depth.min(8));
        let mut depth = 1;
        // `then` is written only between two statements.
        let mut follows_statement = false;
        let mut needs_then = false;
        for edit in &self.list {
            match edit {
                Edit::Boundary(Boundary::Then | Boundary::Undo(_)) => needs_then = follows_statement,
                Edit::Boundary(boundary) => {
                    follows_statement = false;
                    needs_then = false;
                    depth -= usize::from(matches!(boundary, Boundary::EndOfModule));
                    line(f, depth)?;
                    match boundary {
                        Boundary::Module(_) => write!(f, "{edit} {{")?,
                        Boundary::EndOfModule => f.write_char('}')?,
                        _ => write!(f, "{edit};")?,
                    }
                    depth += usize::from(matches!(boundary, Boundary::Module(_)));
                }
                _ if edit.is_written() => {
                    if core::mem::take(&mut needs_then) {
                        line(f, depth)?;
                        f.write_str("then;")?;
                    }
                    line(f, depth)?;
                    write!(f, "{edit};")?;
                    follows_statement = true;
                }
                _ => {}
            }
        }
        f.write_str(if self.list.iter().any(Edit::is_written) { "\n}" } else { " }" })
    }
}

impl Display for Definition {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        f.write_str("start ")?;
        joined(f, self.starts.iter().map(|(name, _)| Spelled(name)), " ")?;
        f.write_str(";\n")?;
        if self.scanning != Scanning::Longest {
            writeln!(f, "scanning {};", self.scanning.word())?;
        }
        if self.unfolds_conflicts {
            f.write_str("conflicts unfold;\n")?;
        }
        for (term, words, _) in &self.descriptions {
            writeln!(f, "describe {term} {};", Term::literal(words))?;
        }
        for (hint, term, _) in &self.repair_hints {
            writeln!(f, "{} {term};", hint.word())?;
        }
        self.edits.list.iter().try_for_each(|edit| match edit {
            Edit::Add(production) => writeln!(f, "{};", WithAttributes(production)),
            _ => writeln!(f, "{edit};"),
        })
    }
}
