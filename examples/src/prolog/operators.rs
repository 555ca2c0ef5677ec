//! Operators as productions and precedence.
//!
//! A priority takes two levels, so that one comparison covers `x` and `y` on both sides. Where an
//! operator may have an operand of its own priority, that side is on the lower of the two.

use super::syntax::grammar::symbols::{Argument, Atom, Functor, Term};
use super::syntax::grammar::{Delta, Language};
use super::syntax::{Reading, Stop};
use super::terms::{TermId, is_plain, write_quoted};
use super::tokens::SIGN;
use std::collections::BTreeMap;
use std::rc::Rc;
use tlr_runtime::parts::Body;
use tlr_runtime::{Added, Grammar, Precedence, Reduction};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Fixity {
    Prefix,
    Postfix,
    Infix,
}

/// One of the seven types.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Type(&'static str);

impl Type {
    pub fn named(name: &str) -> Option<Self> {
        ["xfx", "xfy", "yfx", "fx", "fy", "xf", "yf"].into_iter().find(|known| *known == name).map(Self)
    }

    pub fn name(self) -> &'static str {
        self.0
    }

    fn fixity(self) -> Fixity {
        match (self.0.starts_with('f'), self.0.ends_with('f')) {
            (true, _) => Fixity::Prefix,
            (_, true) => Fixity::Postfix,
            _ => Fixity::Infix,
        }
    }
}

/// What `op/3` says of one name. Priority 0 removes the operator.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Operator {
    pub priority: u32,
    pub kind: Type,
    pub name: Rc<str>,
}

pub const HIGHEST_PRIORITY: u32 = 1200;

/// SWI-Prolog's, which include ISO's.
pub fn standard() -> Vec<Operator> {
    const TABLE: [(u32, &str, &str); 19] = [
        (1200, "xfx", ":- --> =>"),
        (1200, "fx", ":- ?-"),
        (
            1150,
            "fx",
            "dynamic discontiguous initialization meta_predicate module_transparent multifile public volatile",
        ),
        (1150, "fx", "thread_local thread_initialization table"),
        (1105, "xfy", "|"),
        (1100, "xfy", ";"),
        (1050, "xfy", "-> *->"),
        (1000, "xfy", ","),
        (900, "fy", "\\+"),
        (800, "xfx", ":="),
        (700, "xfx", "< = =.. =@= \\=@= =:= =< == =\\= > >= @< @=< @> @>= \\= \\== as is >:< :<"),
        (600, "xfy", ":"),
        (500, "yfx", "+ - /\\ \\/"),
        (400, "yfx", "* / // mod rdiv << >> rem div xor"),
        (200, "xfx", "**"),
        (200, "xfy", "^"),
        (200, "fy", "- + \\"),
        (100, "yfx", "."),
        (1, "fx", "$"),
    ];
    let row = |(priority, kind, names): (u32, &'static str, &'static str)| {
        names.split(' ').map(move |name| Operator { priority, kind: Type(kind), name: name.into() })
    };
    TABLE.into_iter().flat_map(row).collect()
}

/// The change from `grammar` that declares `operators`, in order. It is still to be reconciled.
pub fn declare<'a>(operators: &[Operator], grammar: &Grammar) -> Delta<'a> {
    let latest: BTreeMap<_, _> = operators.iter().map(|one| ((&one.name, one.kind.fixity()), one)).collect();
    let mut delta = Delta::new();
    for operator in latest.values() {
        Declaration { operator, grammar, delta: &mut delta }.write();
    }
    delta
}

/// The handle of any symbol whose values are those of `Term`.
type Family = Term;
type New<'d, 'a> = Added<'d, 'a, Language, Family>;

struct Declaration<'d, 'a> {
    operator: &'d Operator,
    grammar: &'d Grammar,
    delta: &'d mut Delta<'a>,
}

/// Below every operator: a name is a plain atom only if it cannot be read on as something else.
const ATOM_LEVEL: u32 = 0;

impl<'a> Declaration<'_, 'a> {
    fn level(&self, is_y: bool) -> u32 {
        2 * (HIGHEST_PRIORITY + 1 - self.operator.priority) - u32::from(is_y)
    }

    fn write(&mut self) {
        let (name, mut quoted) = (&*self.operator.name, String::new());
        write_quoted(name, '\'', &mut quoted);
        let is_bare = is_plain(name) || matches!(name, "," | "|" | ".") || !name.is_ascii();
        let mut spellings: Vec<_> = is_bare.then_some(name).into_iter().chain([&*quoted]).collect();
        match self.operator.kind.fixity() {
            Fixity::Prefix => self.prefix(spellings[0]),
            Fixity::Postfix => spellings.into_iter().for_each(|spelling| self.postfix(spelling)),
            Fixity::Infix => {
                // `a-(b)` is an operator and `- -(b)` is a functor, so this spelling serves as both.
                let before_parenthesis = format!("{}(", if name.is_empty() { &quoted } else { name });
                self.as_name(Functor, &before_parenthesis);
                spellings.extend([&*before_parenthesis].into_iter().chain((name == "-").then_some(SIGN)));
                spellings.into_iter().for_each(|spelling| self.infix(spelling));
            }
        }
    }

    fn families(&self) -> impl Iterator<Item = Family> + use<> {
        [Term, Argument].into_iter().take(if matches!(&*self.operator.name, "," | "|") { 1 } else { 2 })
    }

    /// Priority 0 removes the production, and any other adds it.
    fn set<B: Body>(
        &mut self,
        head: &Family,
        body: B,
        level: u32,
        add: impl for<'d> FnOnce(&'d mut Delta<'a>, B) -> New<'d, 'a>,
    ) {
        if self.operator.priority == 0 {
            self.delta.remove(head, body);
        } else {
            add(self.delta, body).prec(level);
        }
    }

    fn as_name(&mut self, head: Family, spelling: &str) {
        let name = self.operator.name.clone();
        let atom = move |at: Reduction<Reading>| Ok(at.context.terms.atom(&name));
        self.set(&head, spelling, ATOM_LEVEL, |delta, body| delta.add_with(head.clone(), body, atom));
    }

    fn unary(&self) -> impl Fn(Reduction<Reading>, TermId) -> Result<TermId, Stop> + use<> {
        let name = self.operator.name.clone();
        move |at, operand| Ok(at.context.terms.named(&name, &[operand]))
    }

    /// How the operator, as the next token, competes for the operand on its left.
    fn rank(&mut self, spelling: &str) {
        let is_y = self.operator.kind.0.starts_with('y');
        let precedence = if is_y { Precedence::left } else { Precedence::nonassoc };
        if self.operator.priority > 0 {
            self.delta.precedence(spelling, precedence(self.level(is_y)));
        }
    }

    fn prefix(&mut self, spelling: &str) {
        self.as_name(Atom, spelling);
        for family in self.families() {
            let (level, action) = (self.level(self.operator.kind.0.ends_with('y')), self.unary());
            self.set(&family, (spelling, &family), level, |delta, body| delta.add_with(family.clone(), body, action));
        }
    }

    fn postfix(&mut self, spelling: &str) {
        if !self.grammar.has_production(Term, (Term, spelling, Term)) {
            self.rank(spelling);
        }
        for family in self.families() {
            let action = self.unary();
            self.set(&family, (&family, spelling), ATOM_LEVEL, |delta, body| {
                delta.add_with(family.clone(), body, action)
            });
        }
    }

    fn infix(&mut self, spelling: &str) {
        self.rank(spelling);
        for family in self.families() {
            let (level, name) = (self.level(self.operator.kind.0.ends_with('y')), self.operator.name.clone());
            let action = move |at: Reduction<Reading>, left, right| Ok(at.context.terms.named(&name, &[left, right]));
            self.set(&family, (&family, spelling, &family), level, |delta, body| {
                delta.add_with(family.clone(), body, action)
            });
        }
    }
}
