//! Reads grammars and deltas from the text notation.

use super::tokens::{Token, tokenize};
use super::{
    Associativity, Attributes, Boundary, Condition, Definition, Edit, Edits, Ending, Form, Kind, Level, Name, Origin,
    Pattern, Precedence, Production, RepairHint, Scanning, Spelled, Strength, Term,
};
use crate::error::{GrammarError, Malformed};
use crate::limits::{Limit, Limits};
use crate::span::{LineCounter, Location, Span};
use crate::util::PutAll;
use alloc::{format, string::ToString, vec::Vec};

type Result<T> = core::result::Result<T, GrammarError>;

pub(crate) fn read_definition(text: &str, limits: &Limits) -> Result<Definition> {
    let mut reader = NotationReader::new(text, limits)?;
    let mut definition = Definition::default();
    while *reader.peek() != Token::End {
        if reader.keyword("start") {
            definition.starts.put_all(reader.names()?);
        } else if reader.keyword("scanning") {
            definition.scanning = reader.scanning()?;
        } else if reader.keyword("conflicts") {
            definition.unfolds_conflicts = reader.word("unfold");
            if !definition.unfolds_conflicts {
                return Err(reader.expected("`unfold`"));
            }
        } else if reader.keyword("describe") {
            definition.descriptions.push(reader.description()?);
        } else if let Some(hint) = reader.repair_hint() {
            for (term, origin) in reader.list(NotationReader::terminal)? {
                definition.repair_hints.push((hint, term, origin));
            }
        } else if reader.peek() == &Token::Word("delta".into()) && !reader.at_head() {
            return Err(reader.error("a grammar cannot hold a `delta`: deltas go in a file of their own"));
        } else if !reader.declaration(&mut definition.edits.list)? {
            reader.productions(Edit::Add, &mut definition.edits.list)?;
        }
        reader.expect(";")?;
    }
    Ok(definition)
}

pub(crate) fn read_deltas(text: &str, limits: &Limits) -> Result<Vec<Edits>> {
    let mut reader = NotationReader::new(text, limits)?;
    let mut deltas = Vec::new();
    while *reader.peek() != Token::End {
        deltas.push(reader.delta()?);
    }
    Ok(deltas)
}

pub(crate) fn read_term(text: &str) -> Result<Term> {
    let mut reader = NotationReader::new(text, &Limits::new())?;
    let term = reader.term(0)?.ok_or_else(|| reader.expected("a symbol"))?;
    if *reader.peek() == Token::End { Ok(term) } else { Err(reader.expected("the end of the term")) }
}

struct NotationReader<'t> {
    text: &'t str,
    tokens: Vec<(Token, Span)>,
    next: usize,
    locator: LineCounter,
    limits: Limits,
}

impl<'t> NotationReader<'t> {
    fn new(text: &'t str, limits: &Limits) -> Result<Self> {
        limits.check(Limit::FileBytes, text.len()).map_err(|exceeded| GrammarError::limit(exceeded, None))?;
        Ok(Self { text, tokens: tokenize(text)?, next: 0, locator: LineCounter::default(), limits: *limits })
    }

    fn peek(&self) -> &Token {
        &self.tokens[self.next].0
    }

    fn here(&mut self) -> Location {
        self.locator.locate(self.text, self.tokens[self.next].1)
    }

    /// From `start` to the last token read.
    fn since(&self, start: Location) -> Origin {
        Origin::Written(start.until(self.tokens[self.next - 1].1.end.max(start.span().start)))
    }

    fn error(&mut self, message: impl ToString) -> GrammarError {
        GrammarError::malformed(Malformed::notation(message.to_string()).at(Some(self.here())))
    }

    fn expected(&mut self, what: &str) -> GrammarError {
        match self.tokens[self.next] {
            (Token::End, _) => self.error(format!("expected {what}, found the end of the text")),
            (_, span) => self.error(format!("expected {what}, found `{}`", &self.text[span.range()])),
        }
    }

    fn check(&mut self, limit: Limit, amount: usize) -> Result<()> {
        self.limits.check(limit, amount).map_err(|exceeded| GrammarError::limit(exceeded, Some(self.here())))
    }

    fn take<T>(&mut self, accept: impl FnOnce(&Token) -> Option<T>) -> Option<T> {
        accept(self.peek()).inspect(|_| self.next += 1)
    }

    fn mark(&mut self, mark: &'static str) -> bool {
        self.take(|token| (*token == Token::Mark(mark)).then_some(())).is_some()
    }

    fn expect(&mut self, mark: &'static str) -> Result<()> {
        if self.mark(mark) { Ok(()) } else { Err(self.expected(&format!("`{mark}`"))) }
    }

    fn word(&mut self, word: &str) -> bool {
        self.take(|token| matches!(token, Token::Word(found) if found == word).then_some(())).is_some()
    }

    fn at_head(&self) -> bool {
        matches!(self.tokens.get(self.next + 1), Some((Token::Mark("->" | "<" | ":"), _)))
    }

    /// No word is reserved: before an arrow, it is the head of a production.
    fn keyword(&mut self, word: &str) -> bool {
        !self.at_head() && self.word(word)
    }

    fn optional_name(&mut self) -> Option<Name> {
        self.take(|token| if let Token::Word(name) | Token::Quoted(name) = token { Some(name.clone()) } else { None })
    }

    fn name(&mut self) -> Result<Name> {
        self.optional_name().ok_or_else(|| self.expected("a name"))
    }

    /// The items up to the next mark, each with its place.
    fn list<T>(&mut self, item: fn(&mut Self) -> Result<T>) -> Result<Vec<(T, Origin)>> {
        let mut items = Vec::new();
        while !matches!(self.peek(), Token::Mark(_) | Token::End) {
            let origin = Origin::Written(self.here());
            items.push((item(self)?, origin));
        }
        Ok(items)
    }

    fn names(&mut self) -> Result<Vec<(Name, Origin)>> {
        self.list(Self::name)
    }

    fn optional_literal(&mut self) -> Option<Term> {
        self.take(|token| match token {
            Token::Literal(text) => Some(Term(Kind::Literal(text.clone()))),
            Token::Caseless(text) => Some(Term(Kind::Caseless(text.clone()))),
            _ => None,
        })
    }

    fn literal(&mut self) -> Result<Term> {
        self.optional_literal().ok_or_else(|| self.expected("a literal, in double quotes"))
    }

    fn strength(&mut self) -> Option<Strength> {
        [Strength::Soft, Strength::Reserved].into_iter().find(|strength| self.keyword(strength.word()))
    }

    fn repair_hint(&mut self) -> Option<RepairHint> {
        [RepairHint::Costly, RepairHint::BeginsItem].into_iter().find(|hint| self.keyword(hint.word()))
    }

    fn terminal(&mut self) -> Result<Term> {
        let terminal = self.optional_literal().or_else(|| Some(Term(Kind::Name(self.optional_name()?))));
        terminal.ok_or_else(|| self.expected("a literal or the name of a token"))
    }

    fn number(&mut self) -> Result<u32> {
        let number = self.take(|token| if let Token::Number(number) = token { Some(*number) } else { None });
        number.ok_or_else(|| self.expected("a level, such as 5"))
    }

    fn regex(&mut self) -> Result<Name> {
        let regex = self.take(|token| if let Token::Regex(regex) = token { Some(regex.clone()) } else { None });
        regex.ok_or_else(|| self.expected("a regex, such as /[0-9]+/"))
    }

    fn hook(&mut self) -> Result<Option<Name>> {
        if self.word("using") { self.name().map(Some) } else { Ok(None) }
    }

    /// What follows a token's name.
    fn pattern(&mut self) -> Result<Option<Pattern>> {
        if !self.mark("=") {
            return Ok(self.hook()?.map(|hook| Pattern { hook: Some(hook), ..Pattern::default() }));
        }
        let regex = self.regex()?;
        let mut pattern = self.after_regex(&regex)?;
        loop {
            if self.word("adjacent") {
                pattern.is_adjacent = true;
            } else if self.word("verbatim") {
                pattern.is_verbatim = true;
            } else {
                return Ok(Some(pattern));
            }
        }
    }

    /// What tokens and skipped text can both have after their regex.
    fn after_regex(&mut self, regex: &str) -> Result<Pattern> {
        let hook = self.hook()?;
        let ending = if hook.is_none() { self.ending()? } else { None };
        if matches!(self.peek(), Token::Word(word) if ["using", "to", "followed", "not"].contains(&word.as_str())) {
            return Err(self.error("a token can have only one of `using`, `to`, `followed by` and `not followed by`"));
        }
        Ok(Pattern { hook, ending, ..Pattern::of(regex) })
    }

    fn ending(&mut self) -> Result<Option<Ending>> {
        if self.word("to") {
            if self.word("same") {
                return Ok(Some(Ending::Same));
            }
            let closing = self.optional_string();
            let closing = closing.ok_or_else(|| self.expected("the closing text, such as \"*/\", or `same`"))?;
            return Ok(Some(if self.word("nested") { Ending::Nested(closing) } else { Ending::To(closing) }));
        }
        let is_wanted = !self.word("not");
        if !self.word("followed") {
            return if is_wanted { Ok(None) } else { Err(self.expected("`followed by`")) };
        }
        if !self.word("by") {
            return Err(self.expected("`by`"));
        }
        Ok(Some(Ending::before(&self.regex()?, is_wanted)))
    }

    fn optional_string(&mut self) -> Option<Name> {
        self.take(|token| if let Token::Literal(text) = token { Some(text.clone()) } else { None })
    }

    fn description(&mut self) -> Result<(Term, Name, Origin)> {
        let start = self.here();
        let term = self.term(0)?.ok_or_else(|| self.expected("a symbol"))?;
        let words = self.optional_string();
        let words = words.ok_or_else(|| self.expected("what to call it, as in `describe Expr \"an expression\"`"))?;
        Ok((term, words, self.since(start)))
    }

    fn scanning(&mut self) -> Result<Scanning> {
        let modes = [Scanning::Longest, Scanning::Keywords, Scanning::Contextual];
        let mode = modes.into_iter().find(|mode| self.word(mode.word()));
        mode.ok_or_else(|| self.expected("`longest`, `keywords` or `contextual`"))
    }

    /// Reads a statement that both grammars and deltas can have, if one begins here.
    fn declaration(&mut self, edits: &mut Vec<Edit>) -> Result<bool> {
        let start = self.here();
        let kinds = [Some(Associativity::Left), Some(Associativity::Right), Some(Associativity::Nonassoc), None];
        if self.keyword("terminals") {
            edits.put_all(self.list(Self::terminal)?.into_iter().map(|(term, at)| Edit::Terminal(term, None, at)));
        } else if self.keyword("nonterminals") {
            edits.put_all(self.names()?.into_iter().map(|(name, at)| Edit::Nonterminal(name, None, at)));
        } else if self.keyword("token") {
            let term = Term(Kind::Name(self.name()?));
            let pattern = self.pattern()?;
            edits.push(Edit::Terminal(term, pattern, self.since(start)));
        } else if self.keyword("skip") {
            let regex = self.regex()?;
            let pattern = self.after_regex(&regex)?;
            edits.push(Edit::Terminal(Term(Kind::Skip(regex)), Some(pattern), self.since(start)));
        } else if let Some(strength) = self.strength() {
            edits.put_all(self.list(Self::literal)?.into_iter().map(|(term, at)| Edit::Strength(term, strength, at)));
        } else if let Some(kind) = kinds.into_iter().find(|&kind| self.keyword(Associativity::word(kind))) {
            let none = kind.is_none() && self.word("none");
            let precedence = if none { None } else { Some(Precedence::new(self.number()?, kind)) };
            let terminals = self.list(Self::terminal)?;
            edits.put_all(terminals.into_iter().map(|(term, at)| Edit::Precedence(term, precedence, at)));
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    fn delta(&mut self) -> Result<Edits> {
        let mut delta = Edits::default();
        if !self.word("delta") {
            return Err(self.expected("`delta`"));
        }
        if self.word("until") {
            delta.until.push(self.name()?);
            delta.until.put_all(self.names()?.into_iter().map(|(name, _)| name));
        }
        self.expect("{")?;
        let edits = &mut delta.list;
        let mut open_modules = 0usize;
        loop {
            if self.mark("}") {
                let Some(outer) = open_modules.checked_sub(1) else { return Ok(delta) };
                open_modules = outer;
                edits.push(Edit::Boundary(Boundary::EndOfModule));
            } else if self.keyword("module") {
                edits.push(Edit::Boundary(Boundary::Module(self.module_name()?)));
                self.expect("{")?;
                open_modules += 1;
            } else {
                self.statement(edits)?;
                self.expect(";")?;
            }
        }
    }

    fn module_name(&mut self) -> Result<Name> {
        self.optional_string().or_else(|| self.optional_name()).ok_or_else(|| self.expected("the name of a module"))
    }

    fn statement(&mut self, edits: &mut Vec<Edit>) -> Result<()> {
        let start = self.here();
        if self.keyword("add") {
            self.productions(Edit::Add, edits)?;
        } else if self.keyword("replace") {
            self.productions(Edit::Replace, edits)?;
        } else if self.keyword("remove") {
            self.removal(edits)?;
        } else if self.keyword("then") {
            edits.push(Edit::Boundary(Boundary::Then));
        } else if self.keyword("reconcile") {
            edits.push(Edit::Reconcile);
        } else if self.keyword("describe") {
            let (term, words, origin) = self.description()?;
            edits.push(Edit::Describe(term, Some(words), origin));
        } else if self.keyword("unload") {
            let name = self.module_name()?;
            edits.push(Edit::Boundary(Boundary::Unload(name, self.since(start))));
        } else if self.keyword("export") {
            edits.put_all(self.names()?.into_iter().map(|(name, at)| Edit::Export(name, at)));
        } else if !self.declaration(edits)? {
            return Err(self.expected("`add`, `remove`, `replace`, a declaration or `}`"));
        }
        Ok(())
    }

    fn removal(&mut self, edits: &mut Vec<Edit>) -> Result<()> {
        let start = self.here();
        if self.keyword("terminals") {
            edits.put_all(self.list(Self::terminal)?.into_iter().map(|(term, at)| Edit::RemoveTerminal(term, at)));
        } else if self.keyword("nonterminals") {
            edits.put_all(self.names()?.into_iter().map(|(name, at)| Edit::RemoveNonterminal(name, at)));
        } else if self.keyword("describe") {
            let term = self.term(0)?.ok_or_else(|| self.expected("a symbol"))?;
            edits.push(Edit::Describe(term, None, self.since(start)));
        } else if self.keyword("skip") {
            let regex = self.regex()?;
            self.after_regex(&regex)?;
            edits.push(Edit::RemoveTerminal(Term(Kind::Skip(regex)), self.since(start)));
        } else if let Some(strength) = self.strength() {
            for (term, at) in self.list(Self::literal)? {
                edits.push(Edit::RemoveStrength(term, strength, at));
            }
        } else {
            self.productions(Edit::Remove, edits)?;
        }
        Ok(())
    }

    fn productions(&mut self, edit: fn(Production) -> Edit, edits: &mut Vec<Edit>) -> Result<()> {
        let inline = self.keyword("inline");
        let transformative = self.keyword("transform");
        let mut start = self.here();
        let head = self.optional_name().ok_or_else(|| self.expected("a production or a declaration"))?;
        let parameters = self.angled(Self::name)?;
        if !parameters.is_empty() && *self.peek() == Token::Mark(":") {
            return Err(self.error("a rule with parameters cannot have a level"));
        }
        let head_level = if self.mark(":") { Some(self.number()?) } else { None };
        self.expect("->")?;
        loop {
            let body = self.sequence(0)?;
            if *self.peek() == Token::Mark("->") {
                // Back to the head of the next production.
                if let Some(last) = body.last() {
                    self.next -= if last.levelled().is_some() { 3 } else { 1 };
                }
                return Err(self.error(format!("a `;` is missing after the production of {}", Spelled(&head))));
            }
            let attributes = self
                .attributes(Attributes { inline, transformative, head_level, ..Attributes::default() }, &parameters)?;
            let parameters = parameters.clone();
            let origin = self.since(start);
            edits.push(edit(Production { parameters, attributes, origin, ..Production::new(head.clone(), body) }));
            if !self.mark("|") {
                return Ok(());
            }
            start = self.here();
        }
    }

    fn attributes(&mut self, mut attributes: Attributes, parameters: &[Name]) -> Result<Attributes> {
        let mut conditions = Vec::new();
        while self.mark("%") {
            if self.word("prec") {
                attributes.level = if self.word("none") { Level::None } else { Level::Fixed(self.number()?) };
            } else if self.word("shift") {
                attributes.yields = true;
            } else if self.word("priority") {
                attributes.priority = Some(self.number()?);
            } else if self.word("if") {
                conditions.push(self.condition(parameters)?);
            } else {
                return Err(self.expected("`prec`, `shift`, `priority` or `if`"));
            }
        }
        attributes.conditions = (!conditions.is_empty()).then(|| conditions.into());
        if self.mark("=>") {
            attributes.label = Some(self.name()?);
        }
        Ok(attributes)
    }

    fn condition(&mut self, parameters: &[Name]) -> Result<Condition> {
        let is_parameter = matches!(self.peek(), Token::Word(name) | Token::Quoted(name) if parameters.contains(name));
        if !is_parameter {
            return Err(self.expected("a parameter of the rule"));
        }
        let parameter = self.name()?;
        let is_equal = self.mark("==");
        if !is_equal && !self.mark("!=") {
            return Err(self.expected("`==` or `!=`"));
        }
        Ok(Condition { parameter, is_equal, term: self.term(0)?.ok_or_else(|| self.expected("a symbol"))? })
    }

    /// `<a, b>`, or nothing.
    fn angled<T>(&mut self, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = Vec::new();
        if self.mark("<") {
            while items.is_empty() || self.mark(",") {
                items.push(item(self)?);
            }
            self.expect(">")?;
        }
        Ok(items)
    }

    fn sequence(&mut self, depth: usize) -> Result<Vec<Term>> {
        let mut terms = Vec::new();
        while let Some(term) = self.term(depth)? {
            terms.push(term);
        }
        Ok(terms)
    }

    /// A term without a suffix.
    fn primary(&mut self, depth: usize) -> Result<Option<Term>> {
        self.check(Limit::Nesting, depth)?;
        if let Some(name) = self.optional_name() {
            if self.mark(":") {
                return Ok(Some(Term::named(&name).at_level(self.number()?)));
            }
            let argument = |reader: &mut Self| reader.term(depth + 1)?.ok_or_else(|| reader.expected("a symbol"));
            return Ok(Some(Term::instance(&name, self.angled(argument)?)));
        }
        if !self.mark("(") {
            return Ok(self.optional_literal());
        }
        let mut alternatives = Vec::new();
        while alternatives.is_empty() || self.mark("|") {
            alternatives.push(self.sequence(depth + 1)?);
        }
        self.expect(")")?;
        Ok(Some(Term::compound(Form::Group(alternatives))))
    }

    fn term(&mut self, depth: usize) -> Result<Option<Term>> {
        let Some(mut term) = self.primary(depth)? else { return Ok(None) };
        while let Token::Mark(mark @ ("?" | "*" | "+" | "**" | "++" | "**?" | "++?")) = *self.peek() {
            self.check(Limit::Nesting, depth + term.depth() + 1)?;
            self.next += 1;
            term = match mark {
                "?" => term.optional(),
                "*" | "+" => term.repeat(mark == "+", None, false),
                _ => {
                    let separator = self.primary(depth + 1)?.ok_or_else(|| self.expected("a separator"))?;
                    term.repeat(mark.starts_with('+'), Some(separator), mark.ends_with('?'))
                }
            };
        }
        Ok(Some(term))
    }
}
