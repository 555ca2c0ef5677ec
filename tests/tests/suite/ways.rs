//! Each way to make a parser, against each feature. What cannot go together is in `misuse/ways.rs`.

use tlr_runtime::{Dialect, Limit, Limits, Module, Options, Reduction, TableForm};

/// Words that outlive the input, and a place for the parse to write to.
pub struct Shop<'w> {
    words: &'w [String],
    seen: usize,
}

/// The rules of both grammars. The values borrow from the input, and the result from the words.
macro_rules! grammar {
    ($name:ident, $($more:item)*) => {
        #[tlr_macros::tlr_grammar(start = List, start = Item, skip = " ", generics('w), context = Shop<'w>, scanning = keywords)]
        mod $name {
            use super::Shop;

            #[token(Name = "[a-z]+")]
            fn name(text: &str) -> &str {
                text
            }

            #[rule(List -> (Item ";")*)]
            fn list<'w>(items: Vec<&'w str>) -> Vec<&'w str> {
                items
            }

            #[rule(Item -> Name)]
            fn word<'w>(#[context] shop: &mut Shop<'w>, name: &str) -> &'w str {
                shop.seen += 1;
                shop.words.iter().find(|word| word.starts_with(name)).map_or("", |word| word)
            }

            #[rule(Item -> "(" Item ")")]
            fn inner<'w>(item: &'w str) -> &'w str {
                item
            }

            #[rule(Item -> error)]
            fn bad<'w>() -> &'w str {
                "?"
            }

            $($more)*
        }
    };
}

grammar!(fixed,);
grammar!(
    changing,
    #[rule(Item -> "def" Name, transform)]
    fn def<'w>(_name: &str) -> &'w str {
        "def"
    }
);

fn words() -> Vec<String> {
    vec!["apple".into(), "berry".into()]
}

fn shop(words: &[String]) -> Shop<'_> {
    Shop { words, seen: 0 }
}

/// What every parser can do. `$make` is given the options and the context, and `$whole` gives what has sessions.
macro_rules! reads_in_every_way {
    ($grammar:ident, $make:expr, |$parser:ident| $whole:expr) => {{
        let words = words();
        let make = |options: Options| $make(options, shop(&words));
        let text = |text: &str| String::from(text);

        let input = text("a; (b);");
        let outlives_its_input = $make(Options::new(), shop(&words)).parse(&input).unwrap();
        drop(input);
        assert_eq!(outlives_its_input, ["apple", "berry"]);

        let bad = text("a; ) b; b;");
        let mut $parser = make(Options::new());
        let recovered = $parser.recover(&bad);
        assert_eq!((recovered.value.unwrap(), recovered.errors.len()), (vec!["apple", "?", "berry"], 1));
        assert_eq!($parser.context().seen, 2);
        assert_eq!($whole.starting_at($grammar::symbols::Item).parse("(a)"), Ok("apple"));
        {
            let whole = &mut $whole;
            let mut session = whole.session().unwrap();
            session.feed("a; (").unwrap();
            assert!(session.feed(";").is_err());
            session.feed("b);").unwrap();
            assert_eq!(session.finish().unwrap(), ["apple", "berry"]);

            let mut session = whole.recovering_session().unwrap();
            session.feed("a; ) b").unwrap();
            session.feed("; b;").unwrap();
            assert_eq!(session.take_errors().len(), 1);
            assert_eq!(session.finish().unwrap(), ["apple", "?", "berry"]);
        }

        let mut $parser = make(Options::new().repair(true));
        assert_eq!($parser.recover("(a; b;").value.unwrap(), ["apple", "berry"]);
        let whole = &mut $whole;
        let mut session = whole.session().unwrap();
        session.feed("(a; b;").unwrap();
        assert_eq!(session.recover().value.unwrap(), ["apple", "berry"]);

        let mut shallow = make(Options::new().limits(Limits::new().with(Limit::StackDepth, 3)));
        assert_eq!(shallow.parse("((((a))));").unwrap_err().code(), "limit");
    }};
}

/// `def x` makes `x!` stand for the first word, and `x?` declare `y!`.
fn declaration(name: &str) -> Module<changing::Language<'static>> {
    let name = String::from(name);
    changing::Parser::module(move |delta| {
        use changing::symbols::Item;
        delta.add_with(Item, (&*name, "!"), |at: Reduction<Shop>| Ok(&*at.context.words[0]));
        delta.add(Item, (&*name, "?"), || "asked").transform(|_, transform| {
            transform.add(Item, "#", || "gone");
            let inverse = transform.try_apply().unwrap();
            transform.then(&inverse).add(Item, ("y", "!"), || "why");
            Ok(())
        });
    })
}

/// What every parser with machines can do too.
macro_rules! changes_in_every_way {
    ($make:expr) => {{
        macro_rules! with_machine {
            ($options:expr, $shop:expr) => {
                $make($options, $shop).on_def(|_, transform| {
                    transform.then(&declaration("x").delta());
                    Ok(())
                })
            };
        }
        reads_in_every_way!(changing, |options, shop| with_machine!(options, shop), |parser| parser);

        let words = words();
        let mut parser = with_machine!(Options::new(), shop(&words));
        assert_eq!(parser.parse("def x; x!; x?; y!;").unwrap(), ["def", "apple", "asked", "why"]);
        assert!(parser.parse("def x; x?; #;").is_err());
        assert!(parser.parse("x!;").is_err());
        parser.apply(&declaration("z").delta()).unwrap();
        assert_eq!(parser.parse("z!;").unwrap(), ["apple"]);

        let mut parser = with_machine!(Options::new().keep_grammar(true), shop(&words));
        parser.parse("def x;").unwrap();
        assert_eq!(parser.parse("x!;").unwrap(), ["apple"]);
        let exports = parser.exports("file", "").to_module().unwrap();
        let mut importer = with_machine!(Options::new(), shop(&words));
        importer.apply(&exports.delta()).unwrap();
        assert_eq!(importer.parse("x!; x?; y!;").unwrap(), ["apple", "asked", "why"]);
    }};
}

/// The options are the builder's.
fn dialect(options: Options) -> Dialect<changing::Language<'static>> {
    let mut builder = changing::Parser::dialect().options(options);
    builder.load_module("m", &declaration("m")).unwrap();
    builder.load("n", |delta| _ = delta.add(changing::symbols::Item, "@", || "at")).unwrap();
    let read: changing::Delta = r#"delta { add Item -> "%" => share; }"#.parse().unwrap();
    builder
        .load_read("o", &read, |delta| _ = delta.bind("share", changing::symbols::Item, |_, _| Ok("share")))
        .unwrap();
    builder.finish()
}

#[test]
fn a_new_parser() {
    reads_in_every_way!(fixed, |options, shop| fixed::Parser::new(shop).options(options), |parser| parser);
    changes_in_every_way!(|options, shop| changing::Parser::new(shop).options(options));
}

#[test]
fn a_sendable_parser() {
    reads_in_every_way!(fixed, |options, shop| fixed::Parser::sendable(shop).options(options), |parser| parser);
    changes_in_every_way!(|options, shop| changing::Parser::sendable(shop).options(options));
}

#[test]
fn a_parser_in_a_dialect() {
    let empty = |options| fixed::Parser::dialect().options(options).finish();
    reads_in_every_way!(fixed, |options, shop| fixed::Parser::new_in(&empty(options), shop), |parser| parser);
    changes_in_every_way!(|options, shop| changing::Parser::new_in(&dialect(options), shop));
}

#[test]
fn a_sendable_parser_of_a_dialect() {
    let empty = |options| fixed::Parser::dialect().options(options).finish();
    reads_in_every_way!(fixed, |options, shop| fixed::Parser::of_dialect(&empty(options), shop), |parser| parser);
    changes_in_every_way!(|options, shop| changing::Parser::of_dialect(&dialect(options), shop));
}

#[test]
fn a_reusable_parser() {
    reads_in_every_way!(fixed, |options, shop| fixed::Parser::reusable(shop).options(options), |parser| parser.lend());
}

#[test]
fn one_dialect_serves_threads_that_each_have_their_own_words() {
    let dialect = dialect(Options::new());
    std::thread::scope(|threads| {
        for first in ["one", "two"] {
            let dialect = &dialect;
            threads.spawn(move || {
                let words = [String::from(first)];
                let runs = std::rc::Rc::new(std::cell::Cell::new(0));
                let mut parser = changing::Parser::new_in(dialect, shop(&words)).on_def(|_, _| {
                    runs.set(runs.get() + 1);
                    Ok(())
                });
                assert_eq!(
                    parser.parse("m!; @; %; m?; y!; def a;").unwrap(),
                    [first, "at", "share", "asked", "why", "def"]
                );
                assert_eq!(runs.get(), 1);
            });
        }
    });
}

#[test]
fn a_dialects_parsers_have_its_form_of_tables() {
    let grammar = crate::support::grammar(r#"S -> "a";"#);
    let states_built = |form| {
        let mut builder = grammar.dialect().options(Options::new().tables(form));
        builder.load("m", |delta| _ = delta.add_plain("S", ("b", "c"))).unwrap();
        let mut parser = builder.finish().local_parser();
        parser.apply(&crate::support::delta(r#"add S -> "(" S ")";"#)).unwrap();
        parser.parse(&format!("{}b c{}", "(".repeat(2000), ")".repeat(2000))).unwrap();
        (format!("{parser:?}").contains(&format!("{form:?}")), parser.statistics().states_built > 0)
    };
    assert!(states_built(TableForm::Merged).0);
    assert_eq!(states_built(TableForm::Canonical), (true, true));
}

#[tlr_macros::tlr_grammar(start = Entry, generics('t, 'u: 't, T: Clone, const N: usize), context = (&'t [T; N], &'u u8))]
mod table {
    #[rule(Entry -> "first")]
    fn first<'t, 'u, T: Clone, const N: usize>(#[context] table: &mut (&'t [T; N], &'u u8)) -> T {
        table.0[0].clone()
    }
}

#[tlr_macros::tlr_grammar(start = Count, context = &mut Vec<usize>)]
mod borrowing {
    #[rule(Count -> "a"*)]
    fn count(#[context] counts: &mut &mut Vec<usize>, count: usize) {
        counts.push(count);
    }
}

#[test]
fn a_dialect_can_have_parameters_of_every_kind_or_a_context_that_borrows() {
    let mut builder = table::Parser::<String, 2>::dialect();
    builder.load("m", |delta| _ = delta.add(table::symbols::Entry, "none", String::new)).unwrap();
    static WORDS: [String; 2] = [String::new(), String::new()];
    assert_eq!(table::Parser::new_in(&builder.finish(), (&WORDS, &0)).parse("none").unwrap(), "");

    let dialect = borrowing::Parser::dialect().finish();
    let mut counts = Vec::new();
    for text in ["a", "aa"] {
        borrowing::Parser::new_in(&dialect, &mut counts).parse(&String::from(text)).unwrap();
    }
    assert_eq!(counts, [1, 2]);
}

#[test]
fn a_delta_without_closures_goes_to_a_sendable_parser() {
    let mut plain = fixed::Delta::new();
    plain.add_plain("Item", ("[", fixed::symbols::Item, "]"));
    let words = words();
    let mut parser = fixed::Parser::sendable(shop(&words));
    parser.apply(&plain.to_module().unwrap().delta()).unwrap();
    assert_eq!(parser.parse("[a];").unwrap(), ["apple"]);

    plain.add(fixed::symbols::Item, "!", || "tied");
    crate::support::assert_has(plain.to_module().unwrap_err(), r#"the closure of `Item -> "!"` is tied to one parser"#);
}

#[tlr_macros::tlr_grammar(start = Lines, error = String, tokens = char, literals("a" = 'a', ";" = ';'))]
mod lines {
    #[rule(Lines -> ("a" ";" | error ";")*)]
    fn lines(count: usize) -> usize {
        count
    }
}

#[test]
fn failures_of_a_lexer_in_a_row_are_each_an_error() {
    for count in [2, 3, 500] {
        for repair in [false, true] {
            let failures = (0..count).map(|number| Err(format!("failure {number}")));
            let tokens = [Ok((0_usize, 'a', 1))].into_iter().chain(failures).chain([Ok((3, ';', 4))]);
            let recovered = lines::Parser::reusable().options(Options::new().repair(repair)).recover_tokens(tokens);
            assert_eq!((recovered.value, recovered.errors.len()), (Some(1), count));
        }
    }
    let stuck = std::iter::repeat(Err::<(usize, char, usize), _>(String::from("again")));
    let recovered = lines::Parser::new().recover_tokens(stuck);
    assert_eq!((recovered.value, recovered.errors.len()), (None, 2));
}
