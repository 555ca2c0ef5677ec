//! Repeats one random kind of change, so that its cost can be counted at two sizes.

use super::draw::Drawer;
use crate::dice::seeded_bytes;
use tlr_runtime::{Delta, ErrorKind, Grammar, Trees};

/// How the copies of a form come and go.
#[derive(Clone, Copy, Debug)]
enum Manner {
    Applied,
    AppliedAndUndone,
    LoadedAndUnloaded,
    ByMachine,
    InNestedScopes,
}

const MANNERS: [Manner; 5] =
    [Manner::Applied, Manner::AppliedAndUndone, Manner::LoadedAndUnloaded, Manner::ByMachine, Manner::InNestedScopes];

fn delta(text: &str) -> Delta<'static, Trees> {
    text.parse().expect("it is a delta")
}

/// Makes `count` changes of the kind that the seed draws. Returns a description of them, unless one is refused.
pub fn repeat(seed: u64, count: usize) -> Option<String> {
    let bytes = seeded_bytes(seed, 1000);
    let mut drawer = Drawer::new(&bytes);
    let mut text = drawer.grammar();
    let mut grammar: Grammar = text.parse().ok()?;
    for _ in 0..drawer.dice.below(6) {
        let longer = format!("{text} {}", drawer.written_production());
        if let Ok(read) = longer.parse() {
            (text, grammar) = (longer, read);
        }
    }
    let form = drawer.new_form();
    let manner = MANNERS[drawer.dice.below(MANNERS.len())];
    let has_many_levels = drawer.dice.one_in(2);
    let copies = (0..count).map(|number| {
        let level = if has_many_levels { number } else { number % 3 };
        form.replace('#', &number.to_string()).replace("LEVEL", &level.to_string())
    });
    make_all(&grammar, copies.collect(), manner)?;
    Some(format!("{manner:?}: {form}\n{text}"))
}

fn make_all(grammar: &Grammar, copies: Vec<String>, manner: Manner) -> Option<()> {
    let mut parser = grammar.parser();
    let count = copies.len();
    let mut undoings = Vec::new();
    match manner {
        Manner::Applied | Manner::AppliedAndUndone => {
            for copy in &copies {
                undoings.push(parser.apply(&delta(&format!("delta {{ {copy} }}"))).ok()?);
            }
            undoings.retain(|_| matches!(manner, Manner::AppliedAndUndone));
        }
        Manner::LoadedAndUnloaded => {
            for (number, copy) in copies.iter().enumerate() {
                parser.apply(&delta(&format!("delta {{ module \"{number}\" {{ {copy} }} }}"))).ok()?;
                undoings.push(delta(&format!("delta {{ unload \"{number}\"; }}")));
            }
        }
        Manner::ByMachine => run_machines(grammar, copies, "", &"! ".repeat(count))?,
        Manner::InNestedScopes => {
            run_machines(grammar, copies, "until K", &("{ ! ".repeat(count) + &"} ".repeat(count)))?
        }
    }
    undoings.iter().try_for_each(|undoing| parser.apply(undoing).ok().map(drop))
}

fn run_machines(grammar: &Grammar, copies: Vec<String>, until: &'static str, text: &str) -> Option<()> {
    let mut copies = copies.into_iter();
    let mut parser = grammar.parser().on_transform(move |_, transform| {
        **transform = delta(&format!("delta {until} {{ {} }}", copies.next().unwrap_or_default()));
        Ok(())
    });
    // Some grammars want more after the declarations.
    match parser.parse(text) {
        Err(error) if !matches!(error.kind(), ErrorKind::Syntax(_)) => None,
        _ => Some(()),
    }
}
