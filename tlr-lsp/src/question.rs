//! Serves the language of a user's parser.
//!
//! That parser may borrow from the text, or from an arena that lasts for one parse. So the server never holds it: the
//! user's function makes one, and hands it to the question.

use crate::document::Document;
use crate::language::{Language, Suggestion};
use crate::navigation::{is_in_word, path_to};
use crate::problems::{MOST_PROBLEMS, Problem, location};
use serde_json::Value;
use std::fmt::Display;
use std::path::Path;
use tlr_runtime::{Cited, Completions, Failures, Node, NodeKind, Parser, ReadsText, Span, Threading, Tree};

#[derive(Clone, Copy, Debug)]
enum Wanted {
    Errors,
    Tree,
    Completions(usize),
}

/// Something that the server wants to know about a document. Give it a new parser, and return its answer.
#[derive(Debug)]
pub struct Question<'t> {
    text: &'t str,
    path: Option<&'t Path>,
    wanted: Wanted,
    failures: Failures,
}

/// What [`Question::answer`] gives.
pub struct Answer(Found);

enum Found {
    /// With whether the parse came to the end of the text.
    Errors(Vec<Problem>, bool),
    Tree(Tree),
    Completions(Completions),
}

impl std::fmt::Debug for Answer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Answer").finish_non_exhaustive()
    }
}

impl<'t> Question<'t> {
    /// The text in the editor, which may not be saved.
    pub fn text(&self) -> &'t str {
        self.text
    }

    /// The document's file, if it has one. Look for its imports from here.
    pub fn path(&self) -> Option<&'t Path> {
        self.path
    }

    /// Runs `parser` on the text, once. It is told to repair errors and to go on after failures.
    pub fn answer<'a, L: ReadsText<'a, 't, Error: Display>, M: Threading>(
        self,
        parser: &mut Parser<'a, L, M>,
    ) -> Answer {
        parser.change_options(|options| options.repair(true).recover_from(self.failures));
        Answer(match self.wanted {
            Wanted::Errors => {
                let recovered = parser.recover(self.text);
                let errors = recovered.errors.iter().take(MOST_PROBLEMS);
                let problems = errors.map(|error| Problem::error(error.code(), &error.diagnostic()));
                Found::Errors(problems.collect(), recovered.value.is_some())
            }
            Wanted::Tree => Found::Tree(parser.recover_with_tree(self.text).1),
            Wanted::Completions(offset) => Found::Completions(parser.complete(self.text, offset)),
        })
    }
}

pub struct Parsed<F>(pub F);

const AS_ASKED: &str = "the function returns the answer to the question that it was given";

impl<F: Fn(Question) -> Answer> Parsed<F> {
    fn ask(&self, document: &Document, wanted: Wanted, failures: Failures) -> Found {
        (self.0)(Question { text: document.text.as_str(), path: document.path.as_deref(), wanted, failures }).0
    }

    /// The token at the cursor, with the production that has it.
    fn token_at<'d>(&self, document: &'d Document, offset: usize) -> Option<(Node<'d>, &'d Cited)> {
        let [.., parent, token] = path_to(self.cached_tree(document), offset)[..] else { return None };
        Some((token, parent.production()?)).filter(|_| token.kind() == NodeKind::Token)
    }
}

impl<F: Fn(Question) -> Answer> Language for Parsed<F> {
    /// Going on after failures makes a parse slower, so that is tried only once one has ended it.
    fn problems(&self, document: &Document) -> Vec<Problem> {
        if let Found::Errors(problems, true) = self.ask(document, Wanted::Errors, Failures::Fatal) {
            return problems;
        }
        let Found::Errors(problems, _) = self.ask(document, Wanted::Errors, Failures::OfMachinesToo) else {
            panic!("{AS_ASKED}")
        };
        problems
    }

    fn tree(&self, document: &Document) -> Tree {
        let Found::Tree(tree) = self.ask(document, Wanted::Tree, Failures::OfMachinesToo) else { panic!("{AS_ASKED}") };
        tree
    }

    fn suggestions(&self, document: &Document, offset: usize) -> (Span, Vec<Suggestion>) {
        let found = self.ask(document, Wanted::Completions(offset), Failures::OfMachinesToo);
        let Found::Completions(completions) = found else { panic!("{AS_ASKED}") };
        let mut suggestions = Vec::new();
        for item in completions.items {
            let detail = item.production.map(|cited| cited.production().into());
            suggestions.push(Suggestion { text: item.text, kind: item.kind, detail });
        }
        (completions.typed, suggestions)
    }

    fn definitions(&self, document: &Document, offset: usize) -> Vec<Value> {
        let Some((token, cited)) = self.token_at(document, offset) else { return Vec::new() };
        let word = token.text().unwrap_or_default();
        let place = |file: &Document, span| location(file, mention(file.text.as_str(), span, word).unwrap_or(span));
        let imported = cited.imported().and_then(|(name, location)| document.imported(name, location));
        let declared = cited.declared().map(|location| place(document, location.span()));
        declared.or(imported.map(|(file, span)| place(&file, span))).into_iter().collect()
    }

    fn hover(&self, document: &Document, offset: usize) -> Option<(Span, String)> {
        let (token, cited) = self.token_at(document, offset)?;
        let origin = match (cited.declared(), cited.imported(), cited.module()) {
            (Some(location), ..) => format!("\ndeclared at {location}"),
            (_, Some((file, location)), _) => format!("\ndeclared in {file}, at {location}"),
            (.., Some(module)) => format!("\nfrom the module {module:?}"),
            _ => String::new(),
        };
        Some((token.span(), format!("{}{origin}", cited.production())))
    }
}

/// Where `word` first stands by itself in a declaration.
fn mention(text: &str, declaration: Span, word: &str) -> Option<Span> {
    let inside = text.get(declaration.range())?;
    let joins = |neighbour: char| match word.starts_with(is_in_word) {
        true => is_in_word(neighbour),
        false => neighbour.is_ascii_punctuation() && !"\"'`()[]{},;_".contains(neighbour),
    };
    let stands_alone = |&at: &usize| !inside[..at].ends_with(joins) && !inside[at + word.len()..].starts_with(joins);
    let start = declaration.start + inside.match_indices(word).map(|(at, _)| at).find(stands_alone)?;
    Some((start..start + word.len()).into())
}
