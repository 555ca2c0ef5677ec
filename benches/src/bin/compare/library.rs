//! A library of notations, declared one at a time and each then used.

use std::cell::RefCell;
use std::rc::Rc;
use tlr_bench_report::{Unit, race, row, timed};
use tlr_examples::sql::{self, Sql, modules, symbols::Expr};
use tlr_runtime::{Delta, Grammar, Trees};

const HOST: &str = r#"
    start Items; skip /\s+/; token Name = /[a-z]+/; token Number = /[0-9]+/;
    Items -> (E ";" | Declaration | Block)*; Block -> "{" Items "}"; transform Declaration -> "!";
    E -> Name | Number | "(" E ")";
"#;

/// Edits and their use. `#` is the form's number and `@` its level. The last two begin with old words.
const KINDS: [(&str, &str); 7] = [
    (r#"add E -> "begin#" E "end#";"#, "begin# x end#"),
    (r#"add E -> "m#" "::" "f#";"#, "m# :: f#"),
    (r#"right @ "?#" ":#"; add E -> E "?#" E ":#" E;"#, "x ?# 1 :# 2"),
    (r#"add E -> "fun#" Name+ "=>#" E %prec @;"#, "fun# x y =># x"),
    (r#"add E -> "[#" E ** ";#" "]#";"#, "[# 1 ;# 2 ]#"),
    (r#"add E -> "(" E "|#" E ")";"#, "( x |# 1 )"),
    (r#"add E -> "begin0" E "catch#" E "end0";"#, "begin0 x catch# y end0"),
];

struct Form {
    delta: Delta<'static, Trees>,
    usage: String,
}

fn forms(count: usize, ending: &str) -> Vec<Form> {
    let form = |number: usize| {
        let fill = |text: &str| text.replace('#', &number.to_string()).replace('@', &(number % 100).to_string());
        let (edits, usage) = KINDS[number % KINDS.len()];
        let delta = format!("delta {ending} {{ {} }}", fill(edits)).parse().expect("it is a delta");
        Form { delta, usage: format!("! {} ;", fill(usage)) }
    };
    (0..count).map(form).collect()
}

/// The seconds of each form, and of leaving a block that holds just that one.
fn declare(grammar: &Grammar, count: usize) -> Vec<[f64; 2]> {
    let (lasting, scoped) = (forms(count, ""), forms(count, "until Block"));
    let next = Rc::new(RefCell::new(Delta::new()));
    let pending = next.clone();
    let mut parser = grammar.parser().on_transform(move |_, delta| {
        **delta = pending.take();
        Ok(())
    });
    let mut session = parser.session().expect("it has a machine");
    let mut feed = |text: &str| timed(|| session.feed(text).expect("it is valid"));
    let mut samples = Vec::new();
    for (form, scoped) in lasting.into_iter().zip(scoped) {
        next.replace(scoped.delta);
        feed(&format!("{{ {}", scoped.usage));
        let left = feed("} 1 ;");
        next.replace(form.delta);
        samples.push([feed(&form.usage), left]);
    }
    session.finish().expect("it is valid");
    assert_eq!(parser.statistics().fallbacks, 0);
    samples
}

/// The seconds to load each form as a module, and to unload it again, the oldest first.
fn load(grammar: &Grammar, count: usize) -> [f64; 2] {
    let mut parser = grammar.parser();
    let mut apply = |delta: &Delta<'static, Trees>| timed(|| parser.apply(delta).expect("it is valid"));
    let modules = forms(count, "").into_iter().enumerate();
    let loading: f64 = modules.map(|(name, form)| apply(Delta::new().load(&name.to_string(), &form.delta))).sum();
    let unloading: f64 = (0..count).map(|name| apply(Delta::new().unload(&name.to_string()))).sum();
    [loading, unloading].map(|seconds| seconds / count as f64)
}

pub fn compare() {
    let grammar: Grammar = HOST.parse().expect("it is LR(1)");
    let mean = |around: usize, part: usize| {
        let grammar = &grammar;
        let width = 3 * KINDS.len();
        move || {
            let samples = declare(grammar, around + width);
            samples[around - width..].iter().map(|sample| sample[part]).sum::<f64>() / (2 * width) as f64
        }
    };
    let [early, late, leaving] = race(11, [&mut mean(50, 0), &mut mean(1000, 0), &mut mean(1000, 1)]);
    row("The 1,000th mixfix form, on 100 levels", Unit::Seconds, late, ("the 50th", early));
    row("Leaving a scope that added the 1,000th", Unit::Seconds, leaving, ("adding it", late));
    let [loading, unloading] = race(11, [&mut || load(&grammar, 1000)[0], &mut || load(&grammar, 1000)[1]]);
    row("Unloading one of 1,000 modules, a form each", Unit::Seconds, unloading, ("loading it", loading));
    dialects();
}

/// A new parser for each query, as on a server.
fn dialects() {
    const QUERY: &str = "select name |> lower from items where price > 10 limit 5";
    let dialect = |more: usize| {
        let mut builder = sql::Parser::dialect();
        for module in &modules::STANDARD {
            builder.load(module.name, module.write).expect("it is valid");
        }
        for number in 0..more {
            let words = [format!("[{number}"), format!("{number}]")];
            builder
                .load("more", move |delta| {
                    delta.add(Expr, (&words[0], Expr, &words[1]), Sql::bracketed);
                })
                .expect("it is valid");
        }
        builder.finish()
    };
    let [small, large] = [0, 1000].map(dialect);
    let query =
        |dialect| timed(|| (0..100).for_each(|_| drop(sql::translate(dialect, QUERY).expect("it is valid")))) / 100.0;
    let [small, large] = race(31, [&mut || query(&small), &mut || query(&large)]);
    row("`sql`: a new parser and one query, with 1,000 more modules", Unit::Seconds, large, ("with three", small));
}
