//! The parser as one loop over blocks of straight code.
//!
//! The block of a core that a terminal leads to shifts that terminal. The block of one that a
//! nonterminal leads to begins with that on top. A block goes on through the cores that only it
//! reaches, and through copies of those that can only reduce, with its symbols in variables.
//!
//! A reduction runs only where the canonical state has the lookahead. The state after it then has
//! the lookahead too, unless that is `nonassoc`. So the table is asked once for each token at most.

use super::jumps::{jump, reverse_postorder};
use super::ladders::{self, Ladder};
use super::scanner::Scanner;
use super::states::{Agreed, Core, Row, Rows, States};
use super::trace::{Symbol, Trace, offset};
use crate::expand::rules::{Outcome, Rule};
use crate::expand::{Grammar, number};
use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};
use std::collections::{BTreeSet, HashMap};
use syn::{Ident, Result};
use tlr_runtime::__private::Call;
use tlr_runtime::Term;

/// Cores are copied as deep as keeps the code to so many branches on the lookahead.
const MOST_BRANCHES: usize = 200;
const DEEPEST_COPY: usize = 3;

pub struct Blocks {
    pub code: Vec<TokenStream>,
    pub of_states: Vec<Option<u16>>,
    /// The items that the code climbs ladders by.
    pub ladders: TokenStream,
}

struct Writer<'w> {
    grammar: &'w Grammar<'w>,
    states: &'w States<'w>,
    scanner: Option<&'w Scanner>,
    deepest_copy: usize,
    /// By the numbers of their blocks.
    cores: Vec<Core>,
    /// The number of the block that is being written, and the jumps so far.
    block: usize,
    jumps: BTreeSet<(Core, Core)>,
    ladders: HashMap<usize, Ladder>,
    /// The heads whose ladders the code reads.
    climbed: BTreeSet<usize>,
    branches: usize,
    variables: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Lookahead {
    New,
    /// A reduction was made for it.
    Vouched,
}

/// The terminals on which some states reduce one rule.
#[derive(Default)]
struct Reducing {
    terminals: Vec<Literal>,
    may_be_refused: bool,
}

impl Blocks {
    pub fn new(grammar: &Grammar, states: &States, scanner: Option<&Scanner>) -> Result<Self> {
        let mut writer = Writer {
            grammar,
            states,
            scanner: None,
            deepest_copy: DEEPEST_COPY,
            cores: Vec::new(),
            block: 0,
            jumps: BTreeSet::new(),
            ladders: HashMap::new(),
            climbed: BTreeSet::new(),
            branches: 0,
            variables: 0,
        };
        // Drafts show how deep it can copy, and which blocks there are.
        while writer.blocks(Vec::new())?.is_none() {
            writer.deepest_copy -= 1;
        }
        let targets = |from| writer.jumps.iter().filter(|jump| jump.0 == from).map(|jump| jump.1).collect();
        let order = reverse_postorder(&writer.cores, targets);
        writer.scanner = scanner;
        Ok(writer.blocks(order)?.expect("the draft was as large"))
    }
}

impl Writer<'_> {
    /// `None` if copies make it too large.
    fn blocks(&mut self, order: Vec<Core>) -> Result<Option<Blocks>> {
        self.cores = order;
        self.jumps.clear();
        self.climbed.clear();
        self.branches = 0;
        let states = self.states;
        let compilation = self.grammar.compilation;
        for column in (0..compilation.heads).chain(self.terminals().map(|terminal| compilation.heads + terminal)) {
            for core in states.cores_of(&states.after(&states.starts, column)) {
                self.number_of(core);
            }
        }
        let mut code = Vec::new();
        while let Some(&core) = self.cores.get(code.len()) {
            self.block = code.len();
            code.push(self.block(core)?);
            if self.branches > MOST_BRANCHES && self.deepest_copy > 0 {
                return Ok(None);
            }
        }
        let block_of = |row| self.cores.iter().position(|&it| it == states.core(Row(row))).map(|block| block as u16);
        let of_states: Vec<_> = (0..compilation.cores.len()).map(block_of).collect();
        let ladders =
            self.climbed.iter().map(|&head| self.ladders[&head].item(head, compilation.width, &of_states)).collect();
        Ok(Some(Blocks { code, of_states, ladders }))
    }

    /// Those that can be a lookahead, with the placeholders, which stand for names.
    fn terminals(&self) -> impl Iterator<Item = usize> + use<> {
        let compilation = self.grammar.compilation;
        let error = compilation.layout.terminals.iter().position(|term| *term == Term::named("error"));
        (0..compilation.width - compilation.heads).filter(move |&terminal| Some(terminal) != error)
    }

    fn number_of(&mut self, core: Core) -> usize {
        if !self.cores.contains(&core) {
            self.cores.push(core);
        }
        self.cores.iter().take_while(|&&other| other != core).count()
    }

    fn jump(&mut self, to: Core) -> TokenStream {
        self.jumps.insert((self.cores[self.block], to));
        jump(self.block, self.number_of(to))
    }

    fn variable(&mut self, stem: &str) -> Ident {
        self.variables += 1;
        format_ident!("__{stem}{}", self.variables)
    }

    fn block(&mut self, core: Core) -> Result<TokenStream> {
        let rows = self.states.facts(core).rows.clone();
        let column = self.states.facts(core).entered_by;
        if column < self.grammar.compilation.heads {
            let state = self.known(&rows).unwrap_or(quote!(__state));
            let top = Symbol { rows, state, column, name: None, gap: None, value: None };
            return self.act(Trace::new(Some(top)), Lookahead::Vouched);
        }
        let shift = self.shift(Trace::new(None), &quote!(__state), rows, column)?;
        Ok(quote!(#shift return ::core::result::Result::Ok(());))
    }

    fn known(&self, rows: &Rows) -> Option<TokenStream> {
        let state = number(rows.first().filter(|_| rows.len() == 1)?.0 * self.grammar.compilation.width);
        Some(quote!(#state))
    }

    /// A statement, and the code for the state that `column` leads to from `from`. It is one of `rows`.
    fn go(&mut self, from: &TokenStream, rows: &Rows, column: usize) -> (TokenStream, TokenStream) {
        if let Some(state) = self.known(rows) {
            return (quote!(), state);
        }
        let state = self.variable("state");
        let column = number(column);
        (quote!(let #state = ::tlr_runtime::__private::dense_cell(&__TLR_CELLS, #from, #column);), quote!(#state))
    }

    /// Whether the code of the core is written here. If that makes a copy, the trace counts it.
    fn takes_in(&self, core: Core, trace: &mut Trace) -> bool {
        let facts = self.states.facts(core);
        if facts.entered_by >= self.grammar.compilation.heads && facts.predecessors.len() == 1 {
            return true;
        }
        trace.copies += 1;
        !facts.shifts && trace.copies <= self.deepest_copy
    }

    /// Code that branches on the lookahead, and does not fall through.
    fn act(&mut self, trace: Trace, lookahead: Lookahead) -> Result<TokenStream> {
        self.branches += 1;
        let Symbol { rows, state, .. } = trace.top();
        let mut arms = quote!();
        let mut jumps = quote!();
        let mut passed = Vec::new();
        let mut reductions = HashMap::<usize, Reducing>::new();
        for terminal in self.terminals() {
            let column = self.grammar.compilation.heads + terminal;
            let pattern = number(terminal);
            let (agreed, has_error) = self.states.agreed(rows, column);
            let may_be_refused =
                has_error && (lookahead == Lookahead::New || self.grammar.compilation.nonassoc.contains(&terminal));
            match agreed {
                Agreed::NoneActs if lookahead == Lookahead::New || !may_be_refused => {}
                Agreed::Shift(core) if !has_error => {
                    let mut longer = trace.clone();
                    if self.takes_in(core, &mut longer) {
                        let shift = self.shift(longer, state, self.states.after(rows, column), column)?;
                        arms.extend(quote!(#pattern => { #shift }));
                    } else {
                        let jump = self.jump(core);
                        jumps.extend(quote!(#pattern => { #jump }));
                        passed.push(pattern);
                    }
                }
                Agreed::Reduce(rule) if trace.top().name.is_some() || self.grammar.call_of(rule) != Call::Leaves => {
                    let reducing = reductions.entry(rule).or_default();
                    reducing.terminals.push(pattern);
                    reducing.may_be_refused |= may_be_refused;
                }
                _ => passed.push(pattern),
            }
        }
        if !passed.is_empty() {
            arms.extend(quote!(#(#passed)|* => {}));
        }
        arms.extend(self.reduction_arms(&trace, reductions, lookahead)?);
        let write_out = trace.write_out(self.grammar, true);
        Ok(quote! {
            match __reader.terminal() { #arms _ => {} }
            #write_out
            match __reader.terminal() { #jumps _ => return ::core::result::Result::Ok(()) }
        })
    }

    fn reduction_arms(
        &mut self,
        trace: &Trace,
        reductions: HashMap<usize, Reducing>,
        lookahead: Lookahead,
    ) -> Result<TokenStream> {
        let mut reductions: Vec<_> = reductions.into_iter().collect();
        reductions.sort_by_key(|(rule, reducing)| (reducing.terminals.len(), *rule));
        let mut arms = quote!();
        let count = reductions.len();
        let state = &trace.top().state;
        let heads = number(self.grammar.compilation.heads);
        let allows =
            quote!(::tlr_runtime::__private::dense_cell(&__TLR_CELLS, #state, #heads + __reader.terminal()) != 0);
        for (place, (rule, Reducing { terminals, may_be_refused })) in reductions.into_iter().enumerate() {
            let reduce = match trace.top().name {
                Some(_) => self.reduce_name(trace.clone())?,
                None => {
                    self.reduce(trace.clone(), &self.grammar.numbered(rule).expect("a quick reduction has code"))?
                }
            };
            let reduce = if may_be_refused { quote!(if #allows { #reduce }) } else { reduce };
            // The widest takes whatever is left, if no wrong token can get to its function that way.
            let takes_the_rest = place + 1 == count && (may_be_refused || lookahead == Lookahead::Vouched);
            arms.extend(if takes_the_rest { quote!(_ => { #reduce }) } else { quote!(#(#terminals)|* => { #reduce }) });
        }
        Ok(arms)
    }

    fn advance(&self, rows: &Rows) -> TokenStream {
        let Some(scanner) = self.scanner else { return quote!(__reader.advance();) };
        let acts = |&terminal: &usize| {
            self.states.agreed(rows, self.grammar.compilation.heads + terminal).0 != Agreed::NoneActs
        };
        let wanted = self.terminals().filter(acts).map(|terminal| terminal as u32).collect();
        scanner.advance(&wanted, self.grammar.takes_names())
    }

    /// It falls through if the stack is full.
    fn shift(&mut self, mut trace: Trace, from: &TokenStream, rows: Rows, column: usize) -> Result<TokenStream> {
        let before = trace.clone();
        let at = offset(trace.next_offset());
        let (find_state, state) = self.go(from, &rows, column);
        let gap = self.variable("gap");
        let value = self.variable("held");
        let term = self.grammar.compilation.layout.terminals.get(column - self.grammar.compilation.heads);
        let (read, held, name) = match term {
            Some(term) => {
                (self.grammar.read_token(term)?, self.grammar.types.slot(term).map(|slot| (value.clone(), slot)), None)
            }
            None => (quote!(__reader.name()), None, Some(value.clone())),
        };
        let advance = self.advance(&rows);
        trace.push(Symbol { rows, state, column, name, gap: Some(gap.clone()), value: held });
        let act = self.act(trace, Lookahead::New)?;
        Ok(before.with_room(quote! {
            #find_state
            let #gap = __reader.gap();
            let #value = #read;
            __room.note_shift(#at);
            #advance
            #act
        }))
    }

    /// Reduces the name that is on top. It falls through if that takes more than its action.
    fn reduce_name(&mut self, mut trace: Trace) -> Result<TokenStream> {
        let compilation = self.grammar.compilation;
        let store_values = trace.store_values(self.grammar);
        let Symbol { rows, column, name, gap, .. } = trace.symbols.pop().expect("a trace holds the top");
        let (head, _) = compilation.open[column - compilation.heads - compilation.layout.terminals.len()];
        let (below, from) = self.below(&trace, &rows, 1);
        let rows = self.states.after(&below, head as usize);
        let head = Symbol { rows, state: quote!(), column: head as usize, name: None, gap: gap.clone(), value: None };
        let enter = self.enter(trace, &below, &from, head)?;
        Ok(quote! {
            if __reader.prepare_name(#name) {
                #store_values
                if !__reader.reduce_name(#gap, __storage, __context) {
                    return ::core::result::Result::Ok(());
                }
                #enter
            }
        })
    }

    /// The states that the top of `trace` may have, and the code for the one that it has. A handle of `len` symbols
    /// has been taken off, whose last had one of `rows`.
    fn below(&self, trace: &Trace, rows: &Rows, len: usize) -> (Rows, TokenStream) {
        match (trace.symbols.last(), offset(trace.next_offset() - 1)) {
            (Some(below), _) => (below.rows.clone(), below.state.clone()),
            (None, at) => (self.states.under(rows, len), quote!(__room.state(#at))),
        }
    }

    /// It falls through if the stack is full, or if the handle reaches below the floor.
    fn reduce(&mut self, mut trace: Trace, rule: &Rule) -> Result<TokenStream> {
        let before = trace.clone();
        let len = rule.table_rule.body.len();
        let base = trace.next_offset() - len as isize;
        let mut code = if rule.leaves_marks() { trace.store_values(self.grammar) } else { quote!() };
        let handle = trace.symbols.split_off(trace.symbols.len().saturating_sub(len));
        let mut values = vec![None; len - handle.len()];
        values.extend(handle.iter().map(|symbol| symbol.value.clone()));
        let held: Vec<_> = values.iter().map(|value| value.as_ref().map(|(name, _)| name.clone())).collect();
        let value = match rule.code(&held, &|place| before.gap(base + place as isize))? {
            (_, Outcome::AsThatOf(place)) => values.swap_remove(place),
            (statements, Outcome::OnItsStack) => {
                code.extend(statements);
                None
            }
            (expression, Outcome::Given) => {
                let value = self.variable("held");
                code.extend(quote!(let #value = #expression;));
                rule.slot().map(|slot| (value, slot))
            }
        };
        let gap = match handle.first() {
            Some(first) => first.gap.clone().filter(|_| handle.len() == len),
            None => Some(self.variable("gap")).inspect(|gap| code.extend(quote!(let #gap = __reader.gap();))),
        };
        trace.first = trace.first.min(base);
        trace.floor = trace.floor.min(base);

        let (below, from) = self.below(&trace, &before.top().rows, len);
        let column = rule.table_rule.head;
        let head = Symbol { rows: self.states.after(&below, column), state: quote!(), column, name: None, gap, value };
        code.extend(self.enter(trace, &below, &from, head)?);
        if self.grammar.takes_names() && base < before.floor {
            let base = offset(base);
            return Ok(quote!(if __room.can_pop(#base) { #code }));
        }
        Ok(if len == 0 { before.with_room(code) } else { code })
    }

    /// Goes on with a nonterminal, whose state is still to be found from that `below` it.
    fn enter(&mut self, mut trace: Trace, below: &Rows, from: &TokenStream, head: Symbol) -> Result<TokenStream> {
        let grammar = self.grammar;
        let states = self.states;
        let column = head.column;
        let ladder = self.ladders.entry(column).or_insert_with(|| Ladder::new(grammar, states, column));
        let arrivals = ladder.reached_from(below);
        let cores = states.cores_of(&arrivals);
        let (Some(&only), 1) = (cores.first(), cores.len()) else {
            for core in cores.into_iter() {
                _ = self.number_of(core);
            }
            self.climbed.insert(column);
            trace.push(Symbol { state: quote!(__arrival.0), ..head });
            let climb = ladders::function(column);
            let write_out = trace.write_out(grammar, false);
            return Ok(
                quote!(let __arrival = #climb(#from, __reader.terminal()); #write_out __block = __arrival.1; continue '__blocks;),
            );
        };
        let column = states.facts(only).entered_by;
        let (find_state, state) = self.go(from, &arrivals, column);
        trace.push(Symbol { rows: arrivals, state, column, ..head });
        if self.takes_in(only, &mut trace) {
            let act = self.act(trace, Lookahead::Vouched)?;
            return Ok(quote!(#find_state #act));
        }
        let write_out = trace.write_out(grammar, false);
        let jump = self.jump(only);
        Ok(quote!(#find_state #write_out #jump))
    }
}
