//! The declarations and rules of a yacc file, as they are written.

use super::Expectation;
use super::tokens::{Token, tokenize};
use crate::translation::Remark;
use tlr_runtime::{Associativity, Span};

/// These shape only the generated code.
const IGNORED: &[&str] = &[
    "actiontype",
    "avoid-insert",
    "code",
    "debug",
    "define",
    "defines",
    "destructor",
    "epp",
    "error-verbose",
    "expect-unused",
    "file-prefix",
    "fixed-output-files",
    "grmtools",
    "header",
    "ident",
    "initial-action",
    "language",
    "lex-param",
    "locations",
    "name-prefix",
    "no-lines",
    "output",
    "param",
    "parse-generics",
    "parse-param",
    "printer",
    "pure-parser",
    "require",
    "skeleton",
    "token-table",
    "type",
    "union",
    "verbose",
    "yacc",
];

/// These ask for a parser that is not deterministic.
const UNSUPPORTED: &[&str] =
    &["glr-parser", "nondeterministic-parser", "expect-rr", "dprec", "merge", "?", "implicit-tokens"];

/// A name, a character or a string, with its place.
pub type Mention = (Token, Span);

pub struct Declared {
    pub symbol: Mention,
    pub number: Option<u64>,
    pub alias: Option<String>,
}

pub struct Alternative {
    pub head: Mention,
    /// With a [`Token::Code`] for each mid-rule action.
    pub body: Vec<Mention>,
    pub action: Option<Span>,
    pub prec: Option<Mention>,
    /// Each with the mid-rule action that it is for, if it is for one.
    pub expects: Vec<(Expectation, Option<Span>)>,
    pub span: Span,
}

#[derive(Default)]
pub struct File {
    pub tokens: Vec<Declared>,
    pub nonterminals: Vec<Mention>,
    /// Loosest first.
    pub levels: Vec<(Option<Associativity>, Vec<Mention>)>,
    pub starts: Vec<Mention>,
    pub expect: Option<Expectation>,
    pub no_default_prec: bool,
    pub alternatives: Vec<Alternative>,
    pub notes: Vec<Remark>,
}

struct Reader {
    tokens: Vec<(Token, Span)>,
    next: usize,
    file: File,
}

pub fn read(text: &str) -> Result<File, Remark> {
    let mut reader = Reader { tokens: tokenize(text)?, next: 0, file: File::default() };
    let mut in_rules = false;
    loop {
        let (token, span) = reader.tokens[reader.next].clone();
        let is_rule = in_rules && reader.at_rule();
        reader.next += 1;
        match token {
            Token::End if !in_rules => return Err(Remark::new(span, "the file has no `%%` before its rules")),
            Token::End if reader.file.alternatives.is_empty() => {
                return Err(Remark::new(span, "the file has no rules"));
            }
            Token::End => return Ok(reader.file),
            Token::Section => in_rules = true,
            Token::Mark(';') => {}
            Token::Directive(name) => reader.declaration(&name, span)?,
            _ if is_rule => reader.rule((token, span))?,
            _ => {
                let wanted = if in_rules { "a rule, such as `name: …`" } else { "a directive or `%%`" };
                return Err(Remark::new(span, format!("expected {wanted}, found `{}`", &text[span.range()])));
            }
        }
    }
}

impl Reader {
    fn peek(&self) -> &Token {
        &self.tokens[self.next].0
    }

    fn at_rule(&self) -> bool {
        matches!(self.tokens[self.next..], [(Token::Name(_), _), (Token::Mark(':'), _), ..])
    }

    fn take(&mut self, wanted: impl Fn(&Token) -> bool) -> Option<Mention> {
        (wanted(self.peek()) && !self.at_rule()).then(|| {
            self.next += 1;
            self.tokens[self.next - 1].clone()
        })
    }

    fn symbol(&mut self) -> Option<Mention> {
        while self.take(|token| *token == Token::Mark(',')).is_some() {}
        self.take(|token| matches!(token, Token::Name(_) | Token::Character(_) | Token::Text(_)))
    }

    fn number(&mut self) -> Option<u64> {
        let (token, _) = self.take(|token| matches!(token, Token::Number(_)))?;
        if let Token::Number(number) = token { Some(number) } else { None }
    }

    fn symbols(&mut self) -> Vec<Mention> {
        std::iter::from_fn(|| self.symbol().inspect(|_| _ = self.number())).collect()
    }

    fn expectation(&mut self, span: Span) -> Result<Expectation, Remark> {
        let count = self.number().ok_or_else(|| Remark::new(span, "`%expect` needs a number"))?;
        Ok((count as usize, span))
    }

    fn unsupported(&mut self, name: &str, span: Span) {
        self.file.notes.push(Remark::new(span, format!("`%{name}` is not supported, and is ignored")));
    }

    fn declaration(&mut self, name: &str, span: Span) -> Result<(), Remark> {
        let associativity = match name {
            "left" => Some(Associativity::Left),
            "right" => Some(Associativity::Right),
            "nonassoc" | "binary" => Some(Associativity::Nonassoc),
            _ => None,
        };
        match name {
            "token" | "term" => {
                while let Some(symbol) = self.symbol() {
                    let number = self.number();
                    let alias =
                        self.take(|token| matches!(token, Token::Text(_)) && !matches!(symbol.0, Token::Text(_)));
                    let alias =
                        alias.and_then(|(token, _)| if let Token::Text(text) = token { Some(text) } else { None });
                    self.file.tokens.push(Declared { symbol, number, alias });
                }
            }
            _ if associativity.is_some() || name == "precedence" => {
                let symbols = self.symbols();
                self.file.levels.push((associativity, symbols));
            }
            "nterm" => {
                let symbols = self.symbols();
                self.file.nonterminals.extend(symbols);
            }
            "start" => {
                let symbols = self.symbols();
                self.file.starts.extend(symbols);
            }
            "expect" => self.file.expect = Some(self.expectation(span)?),
            "default-prec" | "no-default-prec" => self.file.no_default_prec = name != "default-prec",
            _ if IGNORED.contains(&name) || UNSUPPORTED.contains(&name) => {
                if UNSUPPORTED.contains(&name) {
                    self.unsupported(name, span);
                }
                let ends = |token: &Token| {
                    matches!(token, Token::Directive(_) | Token::Section | Token::End | Token::Mark(';'))
                };
                while self.take(|token| !ends(token)).is_some() {}
            }
            _ => return Err(Remark::new(span, format!("the directive `%{name}` is not supported"))),
        }
        Ok(())
    }

    /// Reads from the colon on. The semicolon at the end is optional.
    fn rule(&mut self, head: Mention) -> Result<(), Remark> {
        let mut start = head.1.start;
        loop {
            self.next += 1;
            let alternative = self.alternative(&head, start)?;
            self.file.alternatives.push(alternative);
            while self.take(|token| *token == Token::Mark(';')).is_some() {}
            if *self.peek() != Token::Mark('|') {
                return Ok(());
            }
            start = self.tokens[self.next].1.start;
        }
    }

    fn alternative(&mut self, head: &Mention, start: usize) -> Result<Alternative, Remark> {
        let (mut body, mut prec, mut expects) = (Vec::new(), None, Vec::new());
        let mut end = self.tokens[self.next - 1].1.end;
        let in_rule = |token: &Token| match token {
            Token::Directive(name) => ["prec", "empty", "expect"].iter().chain(UNSUPPORTED).any(|known| known == name),
            // Old yacc writes `= { … }`.
            token => matches!(token, Token::Code | Token::Mark('=')),
        };
        while let Some((token, span)) = self.symbol().or_else(|| self.take(in_rule)) {
            match &token {
                Token::Directive(name) if name == "prec" => {
                    prec = Some(self.symbol().ok_or_else(|| Remark::new(span, "`%prec` needs a token"))?);
                }
                Token::Directive(name) if name == "empty" => {}
                Token::Directive(name) if name == "expect" => expects.push(self.expectation(span)?),
                Token::Mark(_) if *self.peek() == Token::Code => {}
                Token::Mark(_) => return Err(Remark::new(span, "expected an action after `=`; the token is '='")),
                Token::Directive(name) => {
                    self.unsupported(name, span);
                    self.take(|argument| {
                        matches!(argument, Token::Number(_)) || (name == "?" && *argument == Token::Code)
                    });
                }
                Token::Code => body.push((token, span)),
                _ => {
                    end = span.end;
                    body.push((token, span));
                }
            }
        }
        let action = body.pop_if(|(last, _)| *last == Token::Code).map(|(_, span)| span);
        let next_action =
            |after: Span| body.iter().find(|(token, span)| *token == Token::Code && *span > after).map(|it| it.1);
        let expects = expects.into_iter().map(|expect| (expect, next_action(expect.1))).collect();
        Ok(Alternative { head: head.clone(), body, action, prec, expects, span: (start..end).into() })
    }
}
