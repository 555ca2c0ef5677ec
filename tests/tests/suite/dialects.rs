//! One extended language, many parsers; and parsers that cross threads.

use crate::support::{Folder, assert_has, delta, grammar};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, mpsc};
use tlr_examples::sql::symbols::{Clause, Expr, Name};
use tlr_examples::sql::{self, Sql, modules};
use tlr_runtime::{Delta, Dialect, Limit, Limits, Options, Precedence, SendDelta, Statistics, Term, Trees};
use tlr_tests::programs::{in_repository, run};

fn standard() -> Dialect<sql::Language> {
    sql::dialect(&modules::STANDARD).unwrap()
}

fn run_sql(arguments: &str) -> tlr_tests::programs::Ended {
    run(Folder::with(&[]).command(&format!("sql {arguments}")).arg(in_repository("examples/sql/queries.sql")), b"")
}

#[test]
fn the_example_translates_with_three_modules_and_reserves_no_word() {
    let wanted = "\
SELECT name, price + 1 FROM items WHERE price > 10
SELECT count(*) FROM items WHERE name = 'tea'
SELECT trim (lower (name)) FROM items FETCH FIRST 5 ROWS ONLY
SELECT count, limit FROM count WHERE limit > count (limit) FETCH FIRST 1 ROWS ONLY
SELECT name FROM items limit FETCH FIRST 2 ROWS ONLY
";
    let ended = run_sql("");
    assert_eq!((ended.status, &*ended.out), (Some(0), wanted), "{}", ended.err);

    let ended = Folder::with(&[("bad.sql", &"count a\n\nselect from\n")]).run("sql bad.sql");
    assert_eq!((ended.status, &*ended.out), (Some(1), "SELECT count(*) FROM a\n"));
    assert_has(ended.err, "line 3 of bad.sql");
}

#[test]
fn a_fourth_module_that_clashes_is_refused_with_an_example() {
    let ended = run_sql("--paging");
    assert_eq!(ended.status, Some(1));
    for part in [r#"of the module "limit""#, r#"the change: module "paging""#, "so `limit Number` has two meanings"] {
        assert_has(&ended.err, part);
    }
}

#[test]
fn a_module_that_would_break_a_statement_is_refused_with_that_statement() {
    let ended = run_sql("--sample");
    assert_eq!(ended.status, Some(1));
    assert_has(&ended.err, "example: `select a from a sample` is now a syntax error");
}

#[test]
fn a_refused_module_leaves_the_builder_as_it_was() {
    let mut builder = sql::Parser::dialect();
    builder.load("limit", modules::STANDARD[2].write).unwrap();
    assert_eq!(builder.load("paging", modules::PAGING.write).unwrap_err().reason().code(), "conflict");
    builder.load("pipe", modules::STANDARD[1].write).unwrap();
    let translated = sql::translate(&builder.finish(), "select a |> f from t limit 2").unwrap();
    assert_eq!(translated.to_string(), "SELECT f (a) FROM t FETCH FIRST 2 ROWS ONLY");
}

fn operators(count: usize, writes: &Arc<AtomicUsize>) -> Dialect<sql::Language> {
    let mut builder = sql::Parser::dialect();
    for number in 0..count {
        let writes = writes.clone();
        let write = move |delta: &mut SendDelta<sql::Language>| {
            writes.fetch_add(1, Ordering::Relaxed);
            delta.add(Expr, (format!("[{number}"), Expr, format!("{number}]")), Sql::bracketed);
        };
        builder.load("operators", write).unwrap();
    }
    builder.finish()
}

#[test]
fn a_parser_starts_in_constant_time_and_writes_only_the_modules_that_it_uses() {
    let writes = Arc::default();
    let bytes = [10, 1000].map(|count| {
        let dialect = operators(count, &writes);
        writes.store(0, Ordering::Relaxed);
        let parse = || {
            let mut parser = sql::Parser::of_dialect(&dialect);
            assert_eq!(parser.parse("select [7 [7 a 7] 7] from t").unwrap().to_string(), "SELECT ((a)) FROM t");
            assert_eq!(parser.statistics(), Statistics::default());
        };
        let bytes = allocation_counter::measure(parse).bytes_total;
        assert_eq!(writes.load(Ordering::Relaxed), 1);
        bytes
    });
    assert_eq!(bytes[0], bytes[1]);
}

#[test]
fn a_parser_changes_its_own_grammar_and_no_other() {
    let dialect = standard();
    let mut parser = sql::Parser::of_dialect(&dialect);
    let mut own = SendDelta::empty();
    own.unload("limit").load("paging", SendDelta::empty().then(&written(modules::PAGING.write)));
    let inverse = parser.apply(&own).unwrap();
    let query = "count t limit a |> f";
    assert_eq!(parser.parse(query).unwrap().to_string(), "SELECT count(*) FROM t FETCH FIRST f (a) ROWS ONLY");
    assert!(sql::translate(&dialect, query).is_err());

    parser.apply(&inverse).unwrap();
    assert!(parser.parse(query).is_err() && parser.parse("count t limit 1").is_ok());
    parser.apply(SendDelta::empty().unload("count")).unwrap();
    assert!(parser.parse("count t").is_err());
    parser.reset();
    assert!(parser.parse("count t limit 1").is_ok());

    // The dialect's closures go with its changes to a parser that never had them.
    let mut plain = sql::Parser::sendable();
    plain.apply(&sql::Parser::of_dialect(&dialect).changes()).unwrap();
    assert_eq!(plain.parse("count t").unwrap().to_string(), "SELECT count(*) FROM t");
}

fn written<'a>(write: fn(&mut SendDelta<'_, sql::Language>)) -> SendDelta<'a, sql::Language> {
    let mut delta = SendDelta::empty();
    write(&mut delta);
    delta
}

#[test]
fn a_module_can_be_read_and_then_bound() {
    let read: Delta<sql::Language> = r#"delta { add Clause -> "sort"i Name => sort; }"#.parse().unwrap();
    let mut builder = sql::Parser::dialect();
    assert_has(builder.load_read("sort", &read, |_| {}).unwrap_err(), "no action is bound to the name sort");
    let bind = |delta: &mut SendDelta<sql::Language>| {
        delta.bind("sort", Clause, |_, values| Ok(Sql::join(["ORDER BY".into(), values.take(Name)?])));
    };
    builder.load_read("sort", &read, bind).unwrap();
    let translated = sql::translate(&builder.finish(), "select a from t sort b").unwrap();
    assert_eq!(translated.to_string(), "SELECT a FROM t ORDER BY b");
}

#[test]
fn a_module_that_is_written_differently_the_second_time_is_an_error() {
    let writes = AtomicUsize::new(0);
    let mut builder = sql::Parser::dialect();
    let fickle = move |delta: &mut SendDelta<sql::Language>| match writes.fetch_add(1, Ordering::Relaxed) {
        0 => drop(delta.add(Expr, "?", Sql::default)),
        _ => drop(delta.add(Expr, ("?", Expr), Sql::bracketed)),
    };
    builder.load("fickle", fickle).unwrap();
    let error = sql::translate(&builder.finish(), "select ? from t").unwrap_err();
    assert_has(error, r#"`Expr -> "?"` has no action, as its module's function did not write it again"#);
}

#[test]
fn each_input_begins_with_the_dialect_whatever_machines_did() {
    let mut builder = grammar(r#"S -> (E | D)*; E -> "n"; transform D -> "!";"#).dialect();
    builder.load_read("lists", &delta(r#"add E -> "[" E* "]";"#), |_| {}).unwrap();
    let dialect = builder.finish();
    let mut parser = dialect.parser().on_transform(|_, delta| {
        delta.add_plain("E", ("<", Term::named("E"), ">"));
        Ok(())
    });
    for _ in 0..3 {
        assert!(parser.parse("[ n ] ! < [ ] >").is_ok());
        assert!(parser.parse("< n >").is_err() && parser.parse("[ n ]").is_ok());
    }
}

#[test]
fn a_dialect_whose_whole_tables_pass_a_limit_still_parses() {
    let options = Options::new().limits(Limits::new().with(Limit::Work, 100_000));
    let mut builder = grammar(r#"S -> E; E -> "n";"#).dialect().options(options);
    for level in 0..500 {
        let write = move |delta: &mut SendDelta<Trees>| {
            let operator = &*format!("<{level}>");
            delta.precedence(operator, Precedence::left(level));
            delta.add_plain("E", (Term::named("E"), operator, Term::named("E")));
        };
        builder.load("operators", write).unwrap();
    }
    let tree = builder.finish().parser().parse("n <1> n <499> n").unwrap();
    assert_eq!(tree.to_string().replace('"', ""), "(S (E (E n) <1> (E (E n) <499> (E n))))");
}

#[test]
fn a_session_goes_from_thread_to_thread() {
    let (sender, shifts) = mpsc::channel();
    let mut parser = grammar(r#"S -> D W*; nonterminals W; transform D -> "!";"#)
        .sendable_parser()
        .observe(move |event| sender.send(event).unwrap())
        .on_transform(|_, delta| {
            delta.add_plain("W", ("(", "word", ")"));
            Ok(())
        });
    let mut session = parser.session().unwrap();
    for piece in ["! (", "word", ")"] {
        session = std::thread::scope(|threads| {
            threads.spawn(|| session.feed(piece).map(|()| session)).join().unwrap().unwrap()
        });
    }
    assert!(session.finish().is_ok());
    assert_eq!(shifts.try_iter().filter(|event| matches!(event, tlr_runtime::Event::Shift { .. })).count(), 4);
}

fn poll_elsewhere<T: Send>(future: impl Future<Output = T> + Send) -> std::task::Poll<T> {
    let poll = || std::pin::pin!(future).poll(&mut std::task::Context::from_waker(std::task::Waker::noop()));
    std::thread::scope(|threads| threads.spawn(poll).join().unwrap())
}

#[test]
fn a_session_whose_values_borrow_is_held_across_an_await() {
    let (dialect, pieces) = (standard(), ["count t", " limit 3"].map(String::from));
    let translated = poll_elsewhere(async {
        let mut parser = sql::Parser::of_dialect(&dialect);
        let mut session = parser.session().unwrap();
        for piece in &pieces {
            session.feed(std::future::ready(piece).await).unwrap();
        }
        session.finish().unwrap().to_string()
    });
    assert_eq!(translated, "SELECT count(*) FROM t FETCH FIRST 3 ROWS ONLY".to_string().into());
}

#[tlr_macros::tlr_grammar(start = Word, context = Vec<&'static str>, error = Box<dyn std::error::Error + Send + Sync>)]
mod boxing {
    #[token(Letters = "[a-z]+")]
    fn letters(text: &str) -> &str {
        text
    }

    #[rule(Word -> Letters)]
    fn word<'a>(letters: &'a str) -> Box<dyn Fn(usize) -> &'a str + Send + 'a> {
        Box::new(|len| &letters[..len])
    }
}

#[test]
fn so_is_one_whose_types_have_static_lifetimes_and_trait_objects() {
    let word = poll_elsewhere(async {
        let mut parser = boxing::Parser::sendable(Vec::new());
        let mut session = parser.session().unwrap();
        session.feed(std::future::ready("word").await).unwrap();
        session.finish().unwrap()(2)
    });
    assert_eq!(word, "wo".into());
}
