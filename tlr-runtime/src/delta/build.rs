//! The edits that a delta can hold.

use crate::dfa::{AnyHook, Hook, ScanHook};
use crate::error::ActionError;
use crate::language::Language;
use crate::notation::{
    Attached, Body, Edit, Kind, Level, Pattern, Precedence, Production, Slot, Strength, Term, TokenPattern, terms,
};
use crate::parser::{Action, Closures, Delta, DeltaClosure, Local, Stacks, Threading, Transform};
use crate::span::Origin;
use crate::util::PutAll;
use crate::values::parts::{Arguments, ArgumentsAfter, Part};
use crate::values::{Handle, Reduction, Symbol, Text, Values};
use alloc::{sync::Arc, vec::Vec};
use core::marker::PhantomData;

fn dynamic<'a, L: Language<'a>, M: Threading, H: Handle<'a, L>, F>(action: F) -> Action<'a, L, M>
where
    F: Fn(Reduction<'_, L::Context>, &mut Values<'a, L>) -> Result<H::Value, ActionError<L::Error>>
        + DeltaClosure<M>
        + 'a,
{
    Action::Dynamic(F::__dynamic::<L>(action, |action, storage, reduction, values| {
        action(reduction, values).map(|value| H::push(storage, value))
    }))
}

fn machine<'a, L: Language<'a>, M: Threading, H: Handle<'a, L>, F>(machine: F) -> Arc<M::AddedMachine<'a, L>>
where
    F: Fn(&mut H::Value, &mut Transform<'_, 'a, L, M>) -> Result<(), L::Error> + DeltaClosure<M> + 'a,
{
    F::__added_machine::<L>(machine, |machine, storage, transform| {
        H::with_top(storage, |value| machine(value, transform))
    })
}

/// Gives `production` closures, or changes those it has.
fn attach<'a, L: Language<'a>, M: Threading>(
    production: &mut Production,
    all: &mut Vec<Closures<'a, L, M>>,
    slot: Slot,
    change: impl FnOnce(&mut Closures<'a, L, M>),
) {
    let index = production.attached.map_or(all.len(), |attached| attached.index as usize);
    if index == all.len() {
        all.push(Closures::default());
    }
    let closures = &mut all[index];
    // Closures that disagree about the type cannot both stay; applying the delta reports the gap.
    if production.attached.is_some_and(|attached| attached.slot != slot) {
        *closures = Closures::default();
    }
    change(closures);
    closures.scripted = None;
    let action = closures.action.is_some();
    let machine = closures.machine.is_some();
    production.attached = Some(Attached { index: index as u32, slot, action, machine });
}

impl<'a, L: Language<'a>, M: Threading> Delta<'a, L, M> {
    /// Adds `head -> body`, whose value `action` computes from those of the [parts](crate::parts).
    ///
    /// Literals that the grammar lacks are added with it.
    ///
    /// The delta is refused if the grammar has this production already. See [`Added::replace`] and
    /// [`reconcile`](Self::reconcile).
    ///
    /// ```
    /// # #[tlr_macros::tlr_grammar(start = Expr, skip = " ")]
    /// # mod lang {
    /// #     #[token(Number = "[0-9]{1,9}")]
    /// #     fn number(text: &str) -> u32 { text.parse().unwrap() }
    /// #     #[rule(Expr -> Number)]
    /// #     fn atom(value: u32) -> u32 { value }
    /// # }
    /// use lang::symbols::Expr; // Its values are `u32`s.
    ///
    /// use tlr_runtime::parts::separated;
    ///
    /// let mut delta = lang::Delta::new();
    /// delta.add(Expr, "dozen", || 12);
    /// delta.add(Expr, ("[", separated(Expr, ","), "]"), |terms: Vec<u32>| terms.iter().sum());
    ///
    /// let mut parser = lang::Parser::new();
    /// parser.apply(&delta)?;
    /// assert_eq!(parser.parse("[dozen, 1]")?, 13);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn add<H, P, F>(&mut self, head: H, body: P, action: F) -> Added<'_, 'a, L, H, M>
    where
        H: Handle<'a, L>,
        P: Part<'a, L, Before<()>: Arguments<F, H::Value>>,
        F: DeltaClosure<M> + 'a,
    {
        self.assume(&body);
        let call = |action: &F, storage: &mut Stacks<'a, L>, _: Reduction<L::Context>| {
            let value = P::pop(storage, ()).call(action);
            H::push(storage, value);
            Ok(())
        };
        self.add_with_action(&head, &body, Action::Typed(F::__typed::<L>(action, call)))
    }

    /// Like [`add`](Self::add), for an action that can fail and is first given a [`Reduction`].
    ///
    /// ```
    /// # #[tlr_macros::tlr_grammar(start = Expr, skip = " ", error = String)]
    /// # mod lang {
    /// #     #[token(Number = "[0-9]{1,9}")]
    /// #     fn number(text: &str) -> u32 { text.parse().unwrap() }
    /// #     #[rule(Expr -> Number)]
    /// #     fn atom(value: u32) -> u32 { value }
    /// # }
    /// use lang::symbols::Expr; // Its values are `u32`s.
    ///
    /// use tlr_runtime::Reduction;
    ///
    /// let mut delta = lang::Delta::new();
    /// delta.add_with(Expr, ("pred", Expr), |at: Reduction<()>, value: u32| {
    ///     value.checked_sub(1).ok_or(format!("{:?} is below zero", at.span.range()))
    /// });
    ///
    /// let mut parser = lang::Parser::new();
    /// parser.apply(&delta)?;
    /// assert_eq!(parser.parse("pred 0").unwrap_err().kind().to_string(), "0..6 is below zero");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn add_with<H, P, F>(&mut self, head: H, body: P, action: F) -> Added<'_, 'a, L, H, M>
    where
        H: Handle<'a, L>,
        P: Part<'a, L, Before<()>: ArgumentsAfter<L::Context, F, Result<H::Value, L::Error>>>,
        F: DeltaClosure<M> + 'a,
    {
        self.assume(&body);
        let call = |action: &F, storage: &mut Stacks<'a, L>, reduction: Reduction<L::Context>| {
            P::pop(storage, ()).call(reduction, action).map(|value| H::push(storage, value))
        };
        self.add_with_action(&head, &body, Action::Typed(F::__typed::<L>(action, call)))
    }

    /// Adds a production whose shape is known only at run time. The action reads its [`Values`]
    /// in order.
    ///
    /// If it asks for a value that the body does not have there, the parse fails with a [`Mismatch`](crate::Mismatch).
    ///
    /// ```
    /// # #[tlr_macros::tlr_grammar(start = Expr, skip = " ")]
    /// # mod lang {
    /// #     #[token(Number = "[0-9]{1,9}")]
    /// #     fn number(text: &str) -> u32 { text.parse().unwrap() }
    /// #     #[rule(Expr -> Number)]
    /// #     fn atom(value: u32) -> u32 { value }
    /// # }
    /// use lang::symbols::Expr; // Its values are `u32`s.
    ///
    /// use tlr_runtime::Term;
    ///
    /// let operands = 3;
    /// let mut body = vec![Term::literal("sum")];
    /// body.resize(1 + operands, Expr.into());
    ///
    /// let mut delta = lang::Delta::new();
    /// delta.add_dynamic(Expr, body, |_, values| {
    ///     let mut sum = 0;
    ///     while !values.is_empty() {
    ///         sum += values.take(Expr)?;
    ///     }
    ///     Ok(sum)
    /// });
    ///
    /// let mut parser = lang::Parser::new();
    /// parser.apply(&delta)?;
    /// assert_eq!(parser.parse("sum 1 2 3")?, 6);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn add_dynamic<H: Handle<'a, L>>(
        &mut self,
        head: H,
        body: impl Body,
        action: impl Fn(Reduction<'_, L::Context>, &mut Values<'a, L>) -> Result<H::Value, ActionError<L::Error>>
        + DeltaClosure<M>
        + 'a,
    ) -> Added<'_, 'a, L, H, M> {
        self.add_with_action(&head, &body, dynamic::<L, M, H, _>(action))
    }

    /// Adds a production that needs no closure: in a parser of trees, any; otherwise one of the
    /// initial grammar's, one whose head has no value, or one that passes on its only value.
    pub fn add_plain(&mut self, head: impl Into<Term>, body: impl Body) -> Added<'_, 'a, L, (), M> {
        self.edits.list.push(Edit::Add(Production::new(head.into().into_head_name(), terms(&body))));
        Added { delta: self, head: PhantomData }
    }

    fn assume(&mut self, body: &impl Part<'a, L>) {
        let mut assumed = Vec::new();
        body.assume(&mut assumed);
        self.edits.list.put_all(assumed.into_iter().map(|(name, slot)| Edit::Assume(name, slot)));
    }

    fn add_with_action<H: Handle<'a, L>>(
        &mut self,
        head: &H,
        body: &impl Body,
        action: Action<'a, L, M>,
    ) -> Added<'_, 'a, L, H, M> {
        let mut production = Production::new(head.name().clone(), terms(body));
        attach(&mut production, &mut self.closures, H::SLOT, |closures| closures.action = Some(action));
        self.edits.list.push(Edit::Add(production));
        Added { delta: self, head: PhantomData }
    }

    fn push(&mut self, edit: Edit) -> &mut Self {
        self.edits.list.push(edit);
        self
    }

    /// Removes `head -> body`. Its terminals stay until they are removed too.
    ///
    /// The delta is refused if there is no such production, or if the parser may be in the middle of it.
    ///
    /// ```
    /// use tlr_runtime::{Delta, Grammar};
    ///
    /// let grammar: Grammar = r#"start S; S -> "old" | "new";"#.parse()?;
    /// let mut parser = grammar.parser();
    /// parser.apply(Delta::new().remove("S", "old"))?;
    /// assert!(parser.parse("old").is_err());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn remove(&mut self, head: impl Into<Term>, body: impl Body) -> &mut Self {
        self.push(Edit::Remove(Production::new(head.into().into_head_name(), terms(&body))))
    }

    /// Adds a nonterminal with the same type of values as `like`, or gives a handle to one that an
    /// earlier delta added. It is open until it has productions.
    pub fn nonterminal<H: Handle<'a, L>>(&mut self, name: &str, like: H) -> H::Owned {
        drop(like);
        self.push(Edit::Nonterminal(name.into(), Some(H::SLOT), Origin::Unknown));
        H::sibling(name)
    }

    /// Removes an added nonterminal that no production mentions any more.
    pub fn remove_nonterminal(&mut self, nonterminal: impl Into<Term>) -> &mut Self {
        self.push(Edit::RemoveNonterminal(nonterminal.into().into_head_name(), Origin::Unknown))
    }

    /// Adds a literal that no production needs yet, to reserve it.
    pub fn terminal(&mut self, terminal: impl Into<Term>) -> &mut Self {
        self.push(Edit::Terminal(terminal.into(), None, Origin::Unknown))
    }

    /// Removes a terminal that no production mentions any more. Its text then scans as it would
    /// have without it.
    pub fn remove_terminal(&mut self, terminal: impl Into<Term>) -> &mut Self {
        self.push(Edit::RemoveTerminal(terminal.into(), Origin::Unknown))
    }

    /// Adds a token that matches `regex`. Its value is its text.
    ///
    /// Each such token is compiled and run apart from the others, so prefer literals.
    ///
    /// The delta is refused if the regex is not valid, or matches the empty text.
    ///
    /// ```
    /// # #[tlr_macros::tlr_grammar(start = Expr, skip = " ")]
    /// # mod lang {
    /// #     #[token(Number = "[0-9]{1,9}")]
    /// #     fn number(text: &str) -> u32 { text.parse().unwrap() }
    /// #     #[rule(Expr -> Number)]
    /// #     fn atom(value: u32) -> u32 { value }
    /// # }
    /// use lang::symbols::Expr; // Its values are `u32`s.
    ///
    /// let mut delta = lang::Delta::new();
    /// let tally = delta.token("Tally", r"\|+");
    /// delta.add(Expr, tally, |marks: String| marks.len() as u32);
    ///
    /// let mut parser = lang::Parser::new();
    /// parser.apply(&delta)?;
    /// assert_eq!(parser.parse("|||")?, 3);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn token(&mut self, name: &str, regex: &str) -> Symbol<Text> {
        self.add_token(name, Pattern::of(regex))
    }

    /// Adds a `verbatim` token: wherever the parser can accept it nothing is skipped, and elsewhere it
    /// does not match.
    pub fn verbatim_token(&mut self, name: &str, regex: &str) -> Symbol<Text> {
        self.add_token(name, Pattern { is_verbatim: true, ..Pattern::of(regex) })
    }

    /// Adds a token that needs more than a regex, such as one that ends at a repeat of its opening.
    pub fn token_like(&mut self, name: &str, pattern: TokenPattern) -> Symbol<Text> {
        self.add_token(name, pattern.0)
    }

    /// Adds a token that `hook` scans. The hook is saved under the token's name.
    pub fn scanned_token(&mut self, name: &str, hook: ScanHook) -> Symbol<Text> {
        self.push(Edit::Hook(name.into(), AnyHook::Alone(hook)));
        self.add_token(name, Pattern { hook: Some(name.into()), ..Pattern::default() })
    }

    fn add_token(&mut self, name: &str, pattern: Pattern) -> Symbol<Text> {
        self.push(Edit::Terminal(Term::named(name), Some(pattern), Origin::Unknown));
        Symbol::assumed(name)
    }

    /// Skips text that matches `regex`, such as a new kind of comment.
    pub fn skip(&mut self, regex: &str) -> &mut Self {
        self.skip_like(TokenPattern::new(regex))
    }

    /// Skips text that needs more than a regex, such as nested comments. It cannot be adjacent or verbatim.
    pub fn skip_like(&mut self, pattern: TokenPattern) -> &mut Self {
        let term = Term(Kind::Skip(pattern.0.regex.clone().unwrap_or_else(|| "".into())));
        self.push(Edit::Terminal(term, Some(pattern.0), Origin::Unknown))
    }

    /// Binds the name after a `using` in the delta's text.
    pub fn hook(&mut self, name: &str, hook: Hook) -> &mut Self {
        self.bind_hook(name, AnyHook::AfterRegex(hook))
    }

    /// The same for a token that has no regex.
    pub fn scan_hook(&mut self, name: &str, hook: ScanHook) -> &mut Self {
        self.bind_hook(name, AnyHook::Alone(hook))
    }

    fn bind_hook(&mut self, name: &str, hook: AnyHook) -> &mut Self {
        let uses_it = |edit: &Edit| matches!(edit, Edit::Terminal(_, Some(it), _) if it.hook.as_deref() == Some(name));
        // Each section that needs the hook gets it, as any of them may be a module of its own.
        let mut list = Vec::with_capacity(self.edits.list.len() + 1);
        for edit in self.edits.list.drain(..) {
            let is_needed = uses_it(&edit);
            list.push(edit);
            if is_needed {
                list.push(Edit::Hook(name.into(), hook));
            }
        }
        self.edits.list = list;
        self.push(Edit::Hook(name.into(), hook))
    }

    /// Sets a terminal's precedence, or with `None` takes it away.
    ///
    /// ```
    /// # #[tlr_macros::tlr_grammar(start = Expr, skip = " ")]
    /// # mod lang {
    /// #     #[token(Number = "[0-9]{1,9}")]
    /// #     fn number(text: &str) -> u32 { text.parse().unwrap() }
    /// #     #[rule(Expr -> Number)]
    /// #     fn atom(value: u32) -> u32 { value }
    /// # }
    /// use lang::symbols::Expr; // Its values are `u32`s.
    ///
    /// use tlr_runtime::Precedence;
    ///
    /// let mut delta = lang::Delta::new();
    /// delta.precedence("-", Precedence::left(6));
    /// delta.add(Expr, (Expr, "-", Expr), u32::saturating_sub);
    ///
    /// let mut parser = lang::Parser::new();
    /// parser.apply(&delta)?;
    /// assert_eq!(parser.parse("8 - 2 - 1")?, 5);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn precedence(&mut self, terminal: impl Into<Term>, precedence: impl Into<Option<Precedence>>) -> &mut Self {
        self.push(Edit::Precedence(terminal.into(), precedence.into(), Origin::Unknown))
    }

    /// Makes a literal *soft*: it is read only where the reading without it fails first, so it takes no text from
    /// an old program.
    pub fn soft(&mut self, literal: impl Into<Term>) -> &mut Self {
        self.push(Edit::Strength(literal.into(), Strength::Soft, Origin::Unknown))
    }

    /// Makes a literal *reserved*: it is read even where the parser cannot accept it, however the grammar scans.
    pub fn reserved(&mut self, literal: impl Into<Term>) -> &mut Self {
        self.push(Edit::Strength(literal.into(), Strength::Reserved, Origin::Unknown))
    }

    /// Sets what messages call a token or a nonterminal, such as "a pattern". Give its handle or [`Term::named`], as a
    /// string stands for a literal.
    pub fn describe(&mut self, symbol: impl Into<Term>, words: &str) -> &mut Self {
        self.push(Edit::Describe(symbol.into(), Some(words.into()), Origin::Unknown))
    }

    /// Makes the delta last only until a production of `nonterminal` that encloses it is reduced.
    /// If several are given, the first to be reduced ends it. If none ever is, it stays.
    ///
    /// ```
    /// let grammar: tlr_runtime::Grammar = r#"
    ///     start Items; skip / /; nonterminals Word;
    ///     Items -> (Block | Declaration | Word)*;
    ///     Block -> "{" Items "}";
    ///     transform Declaration -> "declare";
    /// "#.parse()?;
    /// let mut parser = grammar.parser().on_transform(|_, delta| {
    ///     delta.add_plain("Word", "hello");
    ///     delta.until("Block");
    ///     Ok(())
    /// });
    /// assert!(parser.parse("{ declare hello }").is_ok());
    /// assert!(parser.parse("{ declare } hello").is_err());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn until(&mut self, nonterminal: impl Into<Term>) -> &mut Self {
        self.edits.until.push(nonterminal.into().into_head_name());
        self
    }

    /// The names after `=>` of the productions that have no closure yet.
    pub fn unbound(&self) -> impl Iterator<Item = &str> {
        let unbound = self.edits.list.iter().filter_map(Edit::added).filter(|production| production.attached.is_none());
        unbound.filter_map(|production| production.attributes.label.as_deref())
    }

    fn bind_with(
        &mut self,
        name: &str,
        slot: Slot,
        change: impl Fn(&mut Closures<'a, L, M>, &Production),
    ) -> &mut Self {
        for production in self.edits.list.iter_mut().filter_map(Edit::added_mut) {
            if production.attributes.label.as_deref() == Some(name) {
                let before = production.clone();
                attach(production, &mut self.closures, slot, |closures| change(closures, &before));
            }
        }
        self
    }

    /// Gives `action` to each production marked `=> name`, as in a delta that was read or loaded.
    /// Their heads must have the type of `like`.
    pub fn bind<H: Handle<'a, L>>(
        &mut self,
        name: &str,
        like: H,
        action: impl Fn(Reduction<'_, L::Context>, &mut Values<'a, L>) -> Result<H::Value, ActionError<L::Error>>
        + DeltaClosure<M>
        + 'a,
    ) -> &mut Self {
        drop(like);
        let bound = Closures { action: Some(dynamic::<L, M, H, _>(action)), ..Closures::default() };
        self.bind_with(name, H::SLOT, |closures, _| closures.action = bound.clone().action)
    }

    /// Gives a machine to each transformative production marked `=> name`.
    pub fn bind_machine<H: Handle<'a, L>>(
        &mut self,
        name: &str,
        like: H,
        run: impl Fn(&mut H::Value, &mut Transform<'_, 'a, L, M>) -> Result<(), L::Error> + DeltaClosure<M> + 'a,
    ) -> &mut Self {
        drop(like);
        let bound = machine::<L, M, H, _>(run);
        self.bind_with(name, H::SLOT, |closures, production| {
            closures.machine = production.attributes.transformative.then(|| bound.clone());
        })
    }
}

/// The production just added to a delta, for saying more about it.
pub struct Added<'d, 'a, L: Language<'a>, H, M: Threading = Local> {
    delta: &'d mut Delta<'a, L, M>,
    head: PhantomData<H>,
}

impl<'a, L: Language<'a>, H, M: Threading> Added<'_, 'a, L, H, M> {
    fn change(self, change: impl FnOnce(&mut Production, &mut Vec<Closures<'a, L, M>>)) -> Self {
        if let Some(production) = self.delta.edits.list.last_mut().and_then(Edit::added_mut) {
            change(production, &mut self.delta.closures);
        }
        self
    }

    /// `%prec level`: its precedence, in place of that of its last terminal.
    pub fn prec(self, level: u32) -> Self {
        self.change(|production, _| production.attributes.level = Level::Fixed(level))
    }

    /// `E:level -> …`: the level of what it makes. Without one it is tightest.
    pub fn level(self, level: u32) -> Self {
        self.change(|production, _| production.attributes.head_level = Some(level))
    }

    /// `%shift`: where precedence does not decide, read on and do not end this production.
    pub fn prefer_shift(self) -> Self {
        self.change(|production, _| production.attributes.yields = true)
    }

    /// Where this production and another that has a priority could both end, the higher one does.
    pub fn priority(self, priority: u32) -> Self {
        self.change(|production, _| production.attributes.priority = Some(priority))
    }

    /// `inline`: it is written out wherever its head is used, so the parser need not decide on it early.
    pub fn inline(self) -> Self {
        self.change(|production, _| production.attributes.inline = true)
    }

    /// `=> name`: the name by which its closures are bound again after saving and loading.
    pub fn label(self, name: &str) -> Self {
        self.change(|production, _| production.attributes.label = Some(name.into()))
    }

    /// Makes it take the place of the production with the same head and body, which must exist.
    pub fn replace(self) -> Self {
        let list = &mut self.delta.edits.list;
        if let Some(Edit::Add(production)) = list.pop_if(|edit| matches!(edit, Edit::Add(_))) {
            list.push(Edit::Replace(production));
        }
        self
    }

    /// Makes it transformative, with `run` as its machine.
    pub fn transform(
        self,
        run: impl Fn(&mut H::Value, &mut Transform<'_, 'a, L, M>) -> Result<(), L::Error> + DeltaClosure<M> + 'a,
    ) -> Self
    where
        H: Handle<'a, L>,
    {
        self.change(|production, all| {
            production.attributes.transformative = true;
            attach(production, all, H::SLOT, |closures| closures.machine = Some(machine::<L, M, H, _>(run)));
        })
    }
}

impl<'a, M: Threading> Added<'_, 'a, crate::tree_parser::Trees, (), M> {
    /// Makes it transformative. The parser's one machine serves it.
    pub fn transformative(self) -> Self {
        self.change(|production, _| production.attributes.transformative = true)
    }
}

impl<'a, L: Language<'a>, H, M: Threading> core::fmt::Debug for Added<'_, 'a, L, H, M> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        if let Some(edit) = self.delta.edits.list.last() {
            write!(f, "{edit}")?;
        }
        Ok(())
    }
}
