//! Takes errors apart, and words them for the users of a language.

use crate::error::{
    Advice, Cited, Conflict, ConflictKind, Diagnostic, Error, ErrorKind, Expected, Fix, GrammarError, Malformed,
    MalformedKind, Mend, Reason, Refusal, Repair, SyntaxError,
};
use crate::span::{Location, Span};
use crate::util::{PutAll, is_in_word};
use alloc::string::{String, ToString};
use alloc::{format, vec, vec::Vec};
use core::fmt::Display;

impl<E: Display> Error<E> {
    /// The error in parts, for drawing it in your own way.
    ///
    /// ```
    /// let grammar: tlr_runtime::Grammar = r#"start S; skip /\s+/; S -> "(" "x" ")";"#.parse()?;
    /// let diagnostic = grammar.parser().parse("()").unwrap_err().diagnostic();
    /// assert_eq!(diagnostic.headline(), "unexpected `)`");
    /// assert_eq!(diagnostic.labels()[0].message(), "expected `x`");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn diagnostic(&self) -> Diagnostic {
        match self.kind() {
            ErrorKind::Syntax(error) => error.diagnostic(self.location()),
            ErrorKind::Refused(refusal) => refusal.diagnostic(),
            kind @ (ErrorKind::Setup(_) | ErrorKind::Ended) => Diagnostic::new(kind.to_string()),
            kind => of_message(&kind.to_string(), self.location()),
        }
    }
}

fn of_message(message: &str, location: Location) -> Diagnostic {
    let (headline, rest) = message.split_once('\n').map_or((message, None), |(first, rest)| (first, Some(rest)));
    let mut diagnostic = Diagnostic::new(headline.into());
    diagnostic.label(None, location, String::new());
    diagnostic.notes.put_all(rest.map(String::from));
    diagnostic
}

impl SyntaxError {
    fn diagnostic(&self, location: Location) -> Diagnostic {
        let mut diagnostic = Diagnostic::new(self.title());
        diagnostic.label(None, location, self.expectation());
        if let Some(opening) = self.opening() {
            diagnostic.label(None, opening, format!("{} would close this", self.closer()));
        }
        diagnostic.notes.put_all(self.hint.clone());
        if let Some(misspelling) = &self.help.misspelling {
            let replacements = vec![(misspelling.span, misspelling.meant.clone())];
            diagnostic.fixes.push(Fix { message: misspelling.to_string(), replacements });
        } else {
            for repair in self.repairs() {
                let replacements = repair.replacements().unwrap_or_default();
                diagnostic.fixes.push(Fix { message: repair.to_string(), replacements });
            }
        }
        diagnostic
    }
}

impl Repair {
    /// `None` if it inserts a token that has no one text.
    fn replacements(&self) -> Option<Vec<(Span, String)>> {
        let mut replacements = Vec::new();
        for mend in self.mends() {
            replacements.push(match mend {
                Mend::Delete(span) => (*span, String::new()),
                Mend::Insert(Expected::Literal(text) | Expected::Caseless(text), at) => {
                    // A word must not run into its neighbours.
                    let space = if text.contains(is_in_word) { " " } else { "" };
                    ((*at..*at).into(), format!("{space}{text}{space}"))
                }
                Mend::Insert(..) => return None,
            });
        }
        Some(replacements)
    }
}

impl Refusal {
    /// The refusal in parts, for drawing it in your own way.
    pub fn diagnostic(&self) -> Diagnostic {
        let mut diagnostic = Diagnostic::new(self.reason().headline());
        diagnostic.details = Some(self.details());
        if let Some(location) = self.location() {
            let message = if self.ends_scope() { "a scope ends here" } else { "this changes the syntax" };
            diagnostic.label(None, location, message.into());
        }
        match self.reason() {
            Reason::Malformed(malformed) => {
                if let Some(rival) = &malformed.rival {
                    diagnostic.point_at(rival, "the other is declared here");
                }
            }
            Reason::NotConserved(broken) => {
                for broken in broken {
                    diagnostic.point_at(broken.production(), "it is declared here");
                }
            }
            Reason::Conflict(conflicts) => {
                for conflict in conflicts {
                    diagnostic.add_conflict(conflict);
                }
            }
            Reason::NotConservative(breaches) => {
                for example in breaches.iter().filter_map(|breach| breach.example()) {
                    diagnostic
                        .notes
                        .push(format!("`{}` would not be read as it was", crate::error::printable(example.chars())));
                }
            }
            Reason::NoProgress(_) | Reason::Limit(_) => {}
        }
        diagnostic
    }
}

impl GrammarError {
    /// The error in parts, one for each conflict. They are for the grammar's author, and their places are in its text.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        let Reason::Conflict(conflicts) = self.reason() else {
            return vec![of_message(&self.reason().to_string(), self.location().unwrap_or_default())];
        };
        let mut diagnostics = Vec::new();
        for conflict in conflicts {
            let mut diagnostic = Diagnostic::new(conflict.wording().title.clone());
            for cited in conflict.subject().into_iter().chain(conflict.productions()) {
                if let Some(location) = cited.written() {
                    let message = if diagnostic.labels.is_empty() { "" } else { "this production takes part" };
                    diagnostic.label(None, location, message.into());
                }
            }
            diagnostic.notes.push(conflict.wording().details.clone());
            diagnostic.fixes.push(Fix { message: conflict.fix().into(), replacements: Vec::new() });
            diagnostics.push(diagnostic);
        }
        diagnostics
    }
}

impl Reason {
    fn headline(&self) -> String {
        match self {
            Self::Malformed(malformed) => malformed.headline(),
            Self::NotConserved(_) => "syntax that is in use here cannot be removed".into(),
            Self::Conflict(conflicts) if conflicts.iter().any(Conflict::is_ambiguity) => {
                "this syntax would give some text two meanings".into()
            }
            Self::Conflict(_) => "this syntax cannot be told from other syntax soon enough".into(),
            Self::NoProgress(_) => "the text here could not be read on after this change of syntax".into(),
            Self::Limit(exceeded) => exceeded.to_string(),
            Self::NotConservative(_) => "this syntax may break older programs".into(),
        }
    }
}

impl Malformed {
    fn headline(&self) -> String {
        let headline = match (self.kind(), self.symbol()) {
            (MalformedKind::UnknownSymbol, Some(name)) => {
                return format!("`{}` is not declared", crate::error::excerpt(name));
            }
            (MalformedKind::ProductionExists, _) => "this is declared already",
            (MalformedKind::NoSuchProduction | MalformedKind::UnknownSymbol, _) => {
                "this is about syntax that is not declared"
            }
            (MalformedKind::Clash, _) => "this syntax clashes with another declaration",
            (MalformedKind::NameClash, _) => "this gives a name a second meaning",
            (MalformedKind::NoSuchModule, _) => "no such module is loaded",
            (MalformedKind::Protected, _) => "this syntax cannot be removed",
            (MalformedKind::InUse, _) => "this is still in use",
            (MalformedKind::BadToken, _) => "this cannot be a word of the language",
            (MalformedKind::Levels, _) => "the levels of this syntax do not fit together",
            _ => "this change of syntax cannot be made",
        };
        headline.into()
    }
}

impl Diagnostic {
    fn point_at(&mut self, cited: &Cited, message: &str) {
        if let Some((file, location)) = cited.imported() {
            self.label(Some(file), location, message.into());
        } else if let Some(location) = cited.declared() {
            self.label(None, location, message.into());
        }
    }

    fn add_conflict(&mut self, conflict: &Conflict) {
        for cited in conflict.productions() {
            self.point_at(cited, "this syntax takes part");
        }
        self.notes.put_all(conflict.wording().for_users.clone().filter(|note| !self.notes.contains(note)));
        let message = match (conflict.advice(), conflict.kind()) {
            (Advice::Level(operator), _) => format!("say how tightly {operator} binds"),
            (Advice::Associativity(operator), _) => {
                format!("say whether {operator} groups to the left or to the right")
            }
            (Advice::Shift(_), _) => "end the form with a closing word".into(),
            (_, ConflictKind::Endless) => "put a word in the form".into(),
            _ => "begin the form with a word of its own".into(),
        };
        if self.fixes.iter().all(|fix| fix.message != message) {
            self.fixes.push(Fix { message, replacements: Vec::new() });
        }
    }
}
