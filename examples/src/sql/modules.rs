//! Extensions that know the core, and nothing of each other.

use super::symbols::{Clause, Expr, Name, Number, Statement};
use super::{Language, Sql};
use tlr_runtime::parts::{caseless, many};
use tlr_runtime::{Precedence, SendDelta};

pub struct Module {
    pub name: &'static str,
    pub write: fn(&mut SendDelta<'_, Language>),
}

/// These go together.
pub static STANDARD: [Module; 3] = [
    Module { name: "count", write: count },
    Module { name: "pipe", write: pipe },
    Module { name: "limit", write: limit },
];

/// This one clashes with `limit`.
pub static PAGING: Module = Module { name: "paging", write: paging };

/// This one is refused because it would break `select a from t sample`.
pub static SAMPLE: Module = Module { name: "sample", write: sample };

/// A statement: `count TABLE CLAUSES`.
fn count(delta: &mut SendDelta<'_, Language>) {
    delta.add(Statement, (caseless("count"), Name, many(Clause)), |table, clauses| {
        Sql::join(["SELECT count(*) FROM".into(), table, Sql::join(clauses)])
    });
}

/// An operator: `x |> f` is `f(x)`.
fn pipe(delta: &mut SendDelta<'_, Language>) {
    delta.precedence("|>", Precedence::left(3));
    let call = |argument, function| Sql::join([function, Sql::bracketed(argument)]);
    delta.add(Expr, (Expr, "|>", Name), call).prec(3);
}

/// A clause: `limit NUMBER`. A table's alias can stand in the same place, so the word is soft.
fn limit(delta: &mut SendDelta<'_, Language>) {
    delta.soft(caseless("limit"));
    delta.add(Clause, (caseless("limit"), Number), first_rows);
}

/// A clause: `limit EXPRESSION`.
fn paging(delta: &mut SendDelta<'_, Language>) {
    delta.add(Clause, (caseless("limit"), Expr), first_rows);
}

/// A clause: `sample NUMBER`, with a word that should have been soft.
fn sample(delta: &mut SendDelta<'_, Language>) {
    delta.add(Clause, (caseless("sample"), Number), |percent| {
        Sql::join(["TABLESAMPLE".into(), Sql::bracketed(percent)])
    });
}

fn first_rows(count: Sql<'_>) -> Sql<'_> {
    Sql::join(["FETCH FIRST".into(), count, "ROWS ONLY".into()])
}
