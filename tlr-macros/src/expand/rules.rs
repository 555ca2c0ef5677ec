//! The code of one rule of the table: pop the handle's values, and call the functions.
//!
//! An unfolded rule stands for a tree of written productions. Its values are popped once, and go
//! from one function to the next in variables.

use super::Grammar;
use super::actions::Gaps;
use super::popping::{Popped, helper_form};
use crate::types::is_helper;
use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote};
use std::ops::Range;
use syn::{Ident, Result};
use tlr_runtime::__private::{Call, Form, LaidOut, RuleStage, TableRule};

/// A symbol that the written grammar would have had on the stack.
struct Part<'g> {
    /// The symbols of the handle that it covers.
    covers: Range<usize>,
    made: Made<'g>,
}

enum Made<'g> {
    Taken,
    By(&'g LaidOut, Vec<Part<'g>>),
    Widened(Box<Part<'g>>),
}

pub(super) struct Rule<'g> {
    grammar: &'g Grammar<'g>,
    pub table_rule: &'g TableRule,
    root: Part<'g>,
}

/// Where the head's value is after a reduction.
pub(super) enum Outcome {
    OnItsStack,
    /// Where that of this symbol of the handle was.
    AsThatOf(usize),
    /// The code is an expression that gives it.
    Given,
}

/// The statements of one reduction, as they are written.
struct Writer<'w> {
    grammar: &'w Grammar<'w>,
    gap: Gaps<'w>,
    /// For each symbol of the handle, the variable with its value.
    taken: Vec<Option<Ident>>,
    /// The values of the symbols before this one stay on their stacks.
    first_popped: usize,
    variables: usize,
    code: TokenStream,
}

impl<'g> Grammar<'g> {
    /// `None` if only the general loop can make it.
    pub(super) fn rule(&'g self, table_rule: &'g TableRule) -> Option<Rule<'g>> {
        let mut parts = Vec::<Part>::new();
        let mut next = 0;
        for &stage in &table_rule.stages {
            let (start, made) = match stage {
                RuleStage::Take => {
                    next += 1;
                    (next - 1, Made::Taken)
                }
                RuleStage::Reduce(production) => {
                    let production = &self.compilation.layout.productions[production];
                    let inner = parts.split_off(parts.len() - production.body.len());
                    (inner.first().map_or(next, |first| first.covers.start), Made::By(production, inner))
                }
                RuleStage::Widen => parts.pop().map(|list| (list.covers.start, Made::Widened(list.into())))?,
            };
            parts.push(Part { covers: start..next, made });
        }
        let [root] = parts.try_into().ok()?;
        let rule = Rule { grammar: self, table_rule, root };
        (!rule.leaves_marks() || rule.can_store(&rule.root, rule.first_popped())).then_some(rule)
    }
}

impl Part<'_> {
    fn any(&self, test: &dyn Fn(&Self) -> bool) -> bool {
        test(self) || self.inner().iter().any(|part| part.any(test))
    }

    fn inner(&self) -> &[Self] {
        match &self.made {
            Made::Taken => &[],
            Made::By(_, parts) => parts,
            Made::Widened(list) => std::slice::from_ref(list),
        }
    }

    /// The first symbol whose value a function takes, or that comes after a new mark.
    fn first_disturbed(&self) -> Option<usize> {
        match &self.made {
            Made::Taken => None,
            Made::By(LaidOut { mark: None, .. }, _) => Some(self.covers.start),
            _ => self.inner().iter().find_map(Self::first_disturbed).or(Some(self.covers.end)),
        }
    }
}

impl Rule<'_> {
    /// Such a rule's handle must have all its values on their stacks.
    pub fn leaves_marks(&self) -> bool {
        matches!(self.root.made, Made::Widened(_) | Made::By(LaidOut { mark: Some(_), .. }, _))
    }

    fn first_popped(&self) -> usize {
        self.root.first_disturbed().unwrap_or(self.root.covers.end)
    }

    /// The value of a repetition or a group cannot be turned back into its marks.
    fn can_store(&self, part: &Part, first_popped: usize) -> bool {
        match &part.made {
            Made::Taken => part.covers.start < first_popped || !is_helper(&self.table_rule.body[part.covers.start]),
            Made::Widened(_) => false,
            Made::By(production, parts) => {
                production.mark.is_none() || parts.iter().all(|part| self.can_store(part, first_popped))
            }
        }
    }

    /// The symbol of the handle whose value is the head's too.
    fn kept(&self) -> Option<usize> {
        let Made::By(production, parts) = &self.root.made else {
            return matches!(self.root.made, Made::Taken).then_some(0);
        };
        let function = &self.grammar.functions[self.grammar.written(production)?.function];
        let is_plain = parts.iter().all(|part| matches!(part.made, Made::Taken));
        let valued = production.body.iter().position(|term| self.grammar.types.slot(term).is_some());
        valued.filter(|_| is_plain && self.grammar.keeps_value(production, function))
    }

    pub fn call(&self) -> Call {
        let is_transformative = |part: &Part| match &part.made {
            Made::By(production, _) => self.grammar.written(production).is_some_and(|it| it.is_transformative),
            _ => false,
        };
        let is_chain = !matches!(self.root.made, Made::By(LaidOut { is_chain: false, .. }, _));
        if self.root.any(&is_transformative) {
            Call::Leaves
        } else if is_chain && self.kept().is_some() {
            Call::PassesOn
        } else {
            Call::Runs
        }
    }

    /// `held` has the variable of each value that is not on its stack.
    pub fn code(&self, held: &[Option<Ident>], gap: Gaps) -> Result<(TokenStream, Outcome)> {
        match self.kept() {
            Some(place) => Ok((TokenStream::new(), Outcome::AsThatOf(place))),
            None => self.in_full(held, gap),
        }
    }

    /// For a handle that is all on the stacks, where the head's value is left too.
    pub fn code_on_stacks(&self, gap: Gaps) -> Result<TokenStream> {
        let code = match self.in_full(&vec![None; self.table_rule.body.len()], gap)? {
            (value, Outcome::Given) => {
                let head = &self.grammar.compilation.layout.nonterminals[self.written_head()];
                let push = self.grammar.push(self.grammar.types.slot(head), &format_ident!("__value"));
                quote!(let __value = #value; #push)
            }
            (code, _) => code,
        };
        // The call is still written, so that its types are checked.
        Ok(if self.kept().is_some() { quote!(if false { #code }) } else { code })
    }

    fn written_head(&self) -> usize {
        if let Made::By(production, _) = self.root.made { production.head } else { self.table_rule.head }
    }

    /// That of the head's value.
    pub fn slot(&self) -> Option<usize> {
        self.grammar.types.slot(self.grammar.compilation.layout.nonterminals.get(self.written_head())?)
    }

    fn in_full(&self, held: &[Option<Ident>], gap: Gaps) -> Result<(TokenStream, Outcome)> {
        let Self { grammar, table_rule, root } = self;
        let first_popped = self.first_popped();
        let mut writer = Writer { grammar, gap, taken: held.into(), first_popped, variables: 0, code: quote!() };
        let mut pops = Vec::new();
        for (place, term) in table_rule.body.iter().enumerate().skip(first_popped).filter(|it| held[it.0].is_none()) {
            let Popped { code, has_value } = grammar.pop(term, self.span_of(root, place))?;
            let value = writer.variable();
            if !code.is_empty() {
                pops.push(quote!(let #value = #code;));
            }
            writer.taken[place] = has_value.then_some(value);
        }
        writer.code.extend(pops.into_iter().rev());
        if !matches!(root.made, Made::By(LaidOut { mark: None, .. }, _)) {
            writer.store(root, table_rule)?;
            return Ok((writer.code, Outcome::OnItsStack));
        }
        let value = writer.value(root)?;
        let code = writer.code;
        Ok((quote!({ #code #value }), Outcome::Given))
    }

    /// Where the handle's symbol is written, or what it is a part of.
    fn span_of(&self, part: &Part, place: usize) -> Span {
        let Some((index, inner)) = part.inner().iter().enumerate().find(|(_, it)| it.covers.contains(&place)) else {
            return Span::call_site();
        };
        let is_function = |part: &Part| matches!(part.made, Made::By(LaidOut { mark: None, .. }, _));
        let written = if let Made::By(production, _) = part.made { self.grammar.written(production) } else { None };
        match written.filter(|_| !inner.any(&is_function)) {
            Some(written) => written.terms.get(index).copied().unwrap_or(written.head),
            None => self.span_of(inner, place),
        }
    }
}

impl Writer<'_> {
    fn variable(&mut self) -> Ident {
        self.variables += 1;
        format_ident!("__v{}", self.variables)
    }

    /// Leaves its values and marks on the stacks, as the written grammar would.
    fn store(&mut self, part: &Part, rule: &TableRule) -> Result<()> {
        let Grammar { types, compilation, .. } = self.grammar;
        let slot = match &part.made {
            Made::By(LaidOut { mark: Some(mark), .. }, parts) => {
                for part in parts.iter() {
                    self.store(part, rule)?;
                }
                self.code.extend(quote!(__storage.marks.push(#mark);));
                return Ok(());
            }
            Made::By(production, _) => types.slot(&compilation.layout.nonterminals[production.head]),
            _ if part.covers.start < self.first_popped => return Ok(()),
            _ => types.slot(&rule.body[part.covers.start]),
        };
        if let Some(value) = self.value(part)? {
            self.code.extend(self.grammar.push(slot, &value));
        }
        Ok(())
    }

    /// Runs its functions, and gives the variable that then has its value.
    fn value(&mut self, part: &Part) -> Result<Option<Ident>> {
        let (production, parts) = match &part.made {
            Made::Taken => return Ok(self.taken[part.covers.start].clone()),
            Made::Widened(list) => return self.value(list),
            Made::By(production, parts) => (*production, parts),
        };
        let values = parts.iter().map(|part| self.value(part)).collect::<Result<Vec<_>>>()?;
        let variable = self.variable();
        let head = &self.grammar.compilation.layout.nonterminals[production.head];
        let kind = self.grammar.type_of(head);
        match self.grammar.written(production) {
            Some(written) => {
                let values = values.into_iter().enumerate().filter_map(|(place, value)| Some((place, value?)));
                let gap = |place: usize| (self.gap)(parts.get(place).map_or(part.covers.end, |it| it.covers.start));
                let action = self.grammar.action(production, written, values.collect(), &gap)?;
                self.code.extend(quote!(#action let #variable = __value;));
            }
            None => {
                let value = self.of_helper(production, &values);
                self.code.extend(kind.iter().map(|kind| quote!(let #variable: #kind = #value;)));
            }
        }
        Ok(kind.map(|_| variable))
    }

    /// What popping the helper would give, had its production left a mark.
    fn of_helper(&self, production: &LaidOut, values: &[Option<Ident>]) -> TokenStream {
        let head = &self.grammar.compilation.layout.nonterminals[production.head];
        let list = quote!(::tlr_runtime::__private::Vec);
        match (helper_form(head), values) {
            (Some(Form::Optional(item)), []) if self.grammar.type_of(item).is_none() => quote!(false),
            (Some(Form::Optional(_)), []) => quote!(::core::option::Option::None),
            (Some(Form::Optional(_)), [None]) => quote!(true),
            (Some(Form::Optional(_)), [item]) => quote!(::core::option::Option::Some(#item)),
            (Some(Form::Repeat { .. }), []) => quote!(::core::default::Default::default()),
            (Some(Form::Repeat { separator: Some(_), at_least_one, trailing, .. }), [items, ..])
                if *trailing || !at_least_one =>
            {
                quote!(#items)
            }
            (Some(Form::Repeat { .. }), [None]) => quote!(1),
            (Some(Form::Repeat { .. }), [item]) => quote!(#list::from([#item])),
            (Some(Form::Repeat { .. }), [count, .., None]) => quote!(#count + 1),
            (Some(Form::Repeat { .. }), [items, .., item]) => {
                quote!({ let mut __items = #items; __items.push(#item); __items })
            }
            _ => {
                let values = values.iter().flatten();
                quote!((#(#values),*))
            }
        }
    }
}
