//! The function of one alternative: its parameters, the statements that give them LALRPOP's types, and its action.

use super::Writer;
use super::context::{Field, Locations};
use super::generics::is_lifetime;
use super::places::Edge;
use super::values::{UNIT, Values};
use crate::lalrpop::Grammar;
use crate::lalrpop::expand::{Production, RuleId, Term};
use crate::lalrpop::syntax::{Action, Binding, Item, selected};
use crate::names::Names;
use crate::rust_code::{indented, inside_block, pieces, replace_words, tuple, words};
use crate::translation::Remark;
use std::collections::BTreeMap;

const WIDTH: usize = 110;
const BODY: &str = "        ";

#[derive(Clone, PartialEq, Eq)]
pub struct Function {
    pub generics: String,
    pub parameters: Vec<String>,
    pub output: Option<String>,
    pub body: String,
}

/// Up to the opening brace.
pub fn signature(head: &str, parameters: &[String], output: Option<&str>, margin: &str) -> String {
    let output = output.map(|output| format!(" -> {output}")).unwrap_or_default();
    let line = format!("{margin}{head}({}){output} {{", parameters.join(", "));
    if line.len() <= WIDTH || parameters.is_empty() {
        return line;
    }
    let lines: String = parameters.iter().map(|parameter| format!("{margin}    {parameter},\n")).collect();
    format!("{margin}{head}(\n{lines}{margin}){output} {{")
}

impl Function {
    pub fn write(&self, name: &str) -> String {
        let signature =
            signature(&format!("fn {name}{}", self.generics), &self.parameters, self.output.as_deref(), "    ");
        if self.body.is_empty() { format!("{signature}}}\n") } else { format!("{signature}\n{}\n    }}\n", self.body) }
    }
}

/// The items, with the mark that `=>@L` or `=>@R` stands for, and which of them have their values used.
pub fn used_items(grammar: &Grammar, production: &Production, is_unit: bool) -> (Vec<Item<Term>>, Vec<bool>) {
    let mut items = production.items.clone();
    if let Some(Action::Mark(side)) = production.action {
        items.iter_mut().for_each(|item| item.binding = Binding::None);
        items.push(Item { binding: Binding::Chosen, symbol: Term::Mark(side) });
    }
    let takes_all = match production.action {
        Some(Action::Code { code, .. }) => grammar.text[code.range()].contains("<>"),
        _ => !is_unit,
    };
    let is_used = |(item, is_selected): (&Item<Term>, bool)| {
        is_selected && (takes_all || matches!(item.binding, Binding::Named(_)))
    };
    let used = items.iter().zip(selected(&items)).map(is_used).collect();
    (items, used)
}

/// A pattern as an expression.
fn without_mut(pattern: &str) -> String {
    replace_words(pattern, |word, _| (word == "mut").then(String::new)).replace(' ', "").replace(',', ", ")
}

struct Builder<'b> {
    writer: &'b Writer<'b>,
    values: Values<'b>,
    head: RuleId,
    items: Vec<Item<Term>>,
    locals: Names,
    parameters: Vec<String>,
    /// The variables of the spans that are asked for, by their ranges of terms.
    spans: BTreeMap<(usize, usize), String>,
    statements: Vec<String>,
}

impl Builder<'_> {
    fn terms_before(&self, place: usize) -> usize {
        self.items[..place].iter().filter(|item| !item.symbol.is_blank()).count()
    }

    fn span(&mut self, from: usize, to: usize) -> String {
        let stem = if from == to { format!("gap{from}") } else { format!("span{from}") };
        self.spans.entry((from, to)).or_insert_with(|| self.locals.fresh(&stem)).clone()
    }

    fn offset(&mut self, edge: &Edge, place: usize) -> String {
        let terms = self.terms_before(place);
        let gap = self.span(terms, terms);
        match edge {
            Edge::Before if self.writer.places.trails_off(&self.items[..place]) => {
                format!("{}.end_before({gap})", self.writer.context.variable)
            }
            Edge::Before => format!("{gap}.start"),
            Edge::After if self.writer.may_be_at_the_end(&self.items[place..]) => {
                format!("{}.start_after({gap})", self.writer.context.variable)
            }
            Edge::After => format!("{gap}.end"),
            Edge::IfEmpty(item, cases) => {
                let term = self.terms_before(*item);
                let (span, empty, full) =
                    (self.span(term, term + 1), self.offset(&cases[0], place), self.offset(&cases[1], place));
                format!("if {span}.range().is_empty() {{ {empty} }} else {{ {full} }}")
            }
        }
    }

    /// Binds `pattern` to the value of the item at `place`.
    fn bind(&mut self, place: usize, pattern: &str) {
        let (term, context) = (self.items[place].symbol.clone(), &self.writer.context.variable);
        let plain = without_mut(pattern);
        let name = if plain.starts_with('(') || plain == "_" { self.locals.fresh("parts") } else { plain };
        let mut parameter = name.clone();
        let value = match term.bare() {
            Term::Mark(_) => {
                let offset = self.offset(&self.writer.places.edge(self.head, &self.items, place), place);
                self.writer.location(context, &offset)
            }
            Term::Error => {
                self.parameters.push(format!("{name}: tlr_runtime::SyntaxError"));
                format!("{context}.recovery({name})")
            }
            _ => {
                let converted = self.values.converted(&term, Some(&name), &mut self.locals);
                parameter = converted.pattern;
                converted.value
            }
        };
        if value == name {
            parameter = replace_words(&parameter, |word, _| (word == name).then(|| pattern.into()));
        }
        self.parameters.extend(self.values.given(&term).map(|given| format!("{parameter}: {given}")));
        if value == name {
            return;
        }
        // A constant alone may not say which of a generic enum's types it has.
        let is_typed =
            term.is_blank() || matches!(term.bare(), Term::Error) || self.writer.grammar.file.token.is_none();
        let kind = if is_typed { String::new() } else { format!(": {}", self.values.kind(&term)) };
        self.statements.push(format!("let {pattern}{kind} = {value};"));
    }

    /// Returns the variables of the values that are used.
    fn bind_all(&mut self, used: &[bool]) -> Vec<String> {
        let is_error = |item: &Item<Term>| matches!(item.symbol.bare(), Term::Error);
        let takes_errors = self.items.iter().zip(used).any(|(item, &is_used)| is_used && is_error(item));
        let (count, mut variables) = (used.iter().filter(|&&is_used| is_used).count(), Vec::new());
        for (place, &is_used) in used.iter().enumerate() {
            let item = &self.items[place];
            if !is_used {
                let error = (takes_errors && is_error(item)).then(|| "tlr_runtime::SyntaxError".into());
                self.parameters.extend(self.values.given(&item.symbol).or(error).map(|given| format!("_: {given}")));
                continue;
            }
            let pattern = match &item.binding {
                Binding::Named(pattern) => pattern.clone(),
                _ if count == 1 => self.locals.fresh("value"),
                _ => self.locals.fresh(&format!("value{}", variables.len())),
            };
            self.bind(place, &pattern);
            variables.push(without_mut(&pattern));
        }
        variables
    }

    fn note_if_empty(&mut self) {
        let terms = self.terms_before(self.items.len());
        let note = format!("{}.empty_places.push({}.end);", self.writer.context.variable, self.span(terms, terms));
        let statement =
            if terms == 0 { note } else { format!("if {}.range().is_empty() {{ {note} }}", self.span(0, terms)) };
        self.statements.push(statement);
    }
}

/// As many `<>` as there are anonymous values stand for one each. Otherwise each stands for them all, as it always
/// did in older versions of LALRPOP.
fn fill(code: &str, variables: &[String], are_named: bool) -> String {
    if are_named || code.matches("<>").count() != variables.len() {
        return code.replace("<>", &variables.join(", "));
    }
    variables.iter().fold(code.into(), |code, variable| code.replacen("<>", variable, 1))
}

/// Gives an action one of the grammar's parameters.
fn binding(Field { name, kind, .. }: &Field, context: &str) -> String {
    if kind.starts_with('&') {
        let reborrow = if kind.split(' ').nth(1) == Some("mut") { "&mut *" } else { "" };
        return format!("let {name} = {reborrow}{context}.{name};");
    }
    // A type with a lifetime may be another name for a `&mut`, which is borrowed again only if its type is given.
    let unnamed = |(_, piece)| if is_lifetime(piece) && piece != "'static" { "'_" } else { piece };
    let inferred: String = pieces(kind).map(unnamed).collect();
    let is_needed = inferred != *kind && !words(kind).contains("for");
    format!("let {name}{} = {context}.{name};", if is_needed { format!(": {inferred}") } else { String::new() })
}

impl Writer<'_> {
    pub(super) fn function(
        &self,
        head: &Term,
        production: &Production,
        generic: Option<&str>,
    ) -> Result<Function, Remark> {
        let (values, context) = (Values { types: &self.types, generic }, &self.context.variable);
        let Term::Rule(id, _) = *head else { unreachable!("only rules have productions") };
        let kind = values.kind(head);
        let (items, used) = used_items(self.grammar, production, kind == UNIT);
        let has_marks =
            items.iter().zip(&used).any(|(item, &is_used)| is_used && matches!(item.symbol.bare(), Term::Mark(_)));
        if has_marks && self.locations == Locations::Missing {
            return Err(Remark::new(production.span, "`@L` and `@R` need a `type Location` in `extern`"));
        }
        let patterns: Vec<_> = items.iter().filter_map(|item| item.binding.pattern()).map(String::from).collect();
        let written = words(&self.grammar.text[production.span.range()]);
        let of_context = self.context.fields.iter().map(|field| field.name.clone()).chain([context.clone()]);
        let mut builder = Builder {
            writer: self,
            values,
            head: id,
            items,
            locals: Names::avoiding(written.into_iter().map(String::from).chain(of_context)),
            parameters: Vec::new(),
            spans: BTreeMap::new(),
            statements: Vec::new(),
        };
        let variables = builder.bind_all(&used);
        if self.places.observed.contains(&id) && self.places.all_vanish(&production.items) {
            builder.note_if_empty();
        }

        let (mut code, is_fallible) = match production.action {
            Some(Action::Code { code, is_fallible }) => {
                (fill(&self.grammar.text[code.range()], &variables, !patterns.is_empty()), is_fallible)
            }
            _ if kind == UNIT => (String::new(), false),
            _ => (tuple(variables), false),
        };
        let (mentioned, bound) = (words(&code), patterns.join(" "));
        for field in self.context.parameters() {
            let is_mentioned =
                [&field.name, field.name.trim_start_matches("r#")].iter().any(|it| mentioned.contains(it));
            if is_mentioned && !words(&bound).contains(field.name.as_str()) {
                builder.statements.push(binding(field, context));
            }
        }
        // `let value = …; value` is only the expression.
        let only_binding = format!("let {code} = ");
        if let Some(last) = builder.statements.pop_if(|last| last.starts_with(&only_binding)) {
            code = last[only_binding.len()..last.len() - 1].into();
        }
        let statements = builder.statements.iter().map(|statement| format!("{BODY}{statement}"));
        let action = inside_block(&code).unwrap_or(&code);
        let action = (!action.trim().is_empty()).then(|| indented(action, BODY));
        let body = statements.chain(action).collect::<Vec<_>>().join("\n");

        let output = if is_fallible {
            Some(format!("{}<{kind}, {}>", self.types.result, self.types.of_lalrpop("ParseError")))
        } else {
            returned(&kind)
        };
        let span = |(&(from, to), name): (&(usize, usize), &String)| {
            format!("#[span({from}..{to})] {name}: tlr_runtime::Span")
        };
        let parameters = builder.parameters.into_iter().chain(builder.spans.iter().map(span)).collect();
        Ok(self.with_generics(Function { generics: String::new(), parameters, output, body }, generic))
    }

    /// Declares what the function mentions. The context tells the compiler what the type parameters are.
    pub(super) fn with_generics(&self, mut function: Function, generic: Option<&str>) -> Function {
        let (text, context) = (function.write("f"), &self.context.variable);
        if self.context.is_needed() && (words(&text).contains(context.as_str()) || self.generics.has_a_type_in(&text)) {
            function.parameters.insert(0, format!("#[context] {context}: &mut {}", self.context_type()));
            function.generics = self.generics.declaration(generic);
        } else {
            function.generics = self.generics.declaration_for(&text, generic);
        }
        function
    }
}

/// Parentheses keep the macro from taking a `Result` for a failure.
pub fn returned(kind: &str) -> Option<String> {
    let is_result =
        kind.split('<').next().is_some_and(|path| path.rsplit("::").next().map(str::trim) == Some("Result"));
    (kind != UNIT).then(|| if is_result { format!("({kind})") } else { kind.into() })
}
