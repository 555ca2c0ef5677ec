//! Precedence that is unlikely to do what its author meant.

use crate::properties::for_random_bytes;
use crate::support::{Folder, assert_has, delta, grammar};
use tlr_runtime::{Grammar, Warning};
use tlr_tests::dice::Dice;
use tlr_tests::naive::{Rule, Tables};
use tlr_tests::scenario::random_grammar;

fn unusable(grammar: &Grammar) -> Vec<String> {
    let production =
        |warning| if let Warning::Unusable(cited) = warning { Some(cited.production().into()) } else { None };
    grammar.warnings().into_iter().filter_map(production).collect()
}

#[test]
fn a_production_that_precedence_cuts_off_is_named() {
    let cases: [(&str, &[&str]); 5] = [
        (r#"left 1 "+"; S -> "n" | S "+" S | S "+" S "+" "!";"#, &[r#"S -> S "+" S "+" "!""#]),
        (r#"left 1 "x"; S -> B "x"; B -> "b" A; A -> "a" %prec 2 | "a" "x";"#, &[r#"A -> "a" "x""#]),
        (r#"S -> A "x" | "a" "x" "y"; A -> "a" %shift;"#, &[r#"A -> "a""#]),
        (r#"left 1 "x"; S -> A "x" | "b" A; A -> "a" %prec 2 | "a" "x";"#, &[]),
        (r#"S -> "if" S %shift | "if" S "else" S | "s";"#, &[]),
    ];
    for (productions, wanted) in cases {
        assert_eq!(unusable(&grammar(productions)), wanted);
    }
}

#[test]
fn no_canonical_state_reduces_a_production_that_is_called_unusable() {
    let warned = std::cell::Cell::new(0);
    for_random_bytes(|bytes| {
        let mut dice = Dice::new(bytes);
        let mut model = random_grammar(&mut dice);
        // A longer twin of a production competes with it.
        let mut twin = dice.pick(model.productions.keys()).unwrap().clone();
        twin.body.extend(dice.pick(model.terminals()));
        model.productions.insert(twin, Rule::default());
        model.productions.values_mut().for_each(|rule| rule.level = Some(dice.below(3) as u32));
        let Some(tables) = Tables::new(&model) else { return };
        for production in unusable(&model.to_string().parse().unwrap()) {
            warned.set(warned.get() + 1);
            assert!(!tables.reducible().any(|reduced| reduced.to_string() == production), "{production} in\n{model}");
        }
    });
    assert!(warned.get() > 20);
}

#[test]
fn the_command_warns_of_both() {
    let text = r#"start E; left 1 "+"; right 1 "^"; nonassoc 1 "="; E -> "n" | E "+" E | E "^" E | E "=" E | E "+" E "+" "!";"#;
    let ended = Folder::with(&[("g.tlr", &text)]).run("tlr check g.tlr");
    assert_eq!(ended.status, Some(0));
    assert_has(&ended.err, r#"line 1, column 92: `E -> E "+" E "+" "!"` can never be used"#);
    assert_has(ended.err, r#"level 1 mixes associativities ("+" is `left`, "^" is `right`, "=" is `nonassoc`)"#);
}

#[test]
fn a_machine_can_ask() {
    let mut warnings = Vec::new();
    let sums = grammar(r#"S -> D E; transform D -> "!"; left 1 "+"; E -> "n" | E "+" E;"#);
    let parser = sums.parser().on_transform(|_, transform| {
        transform.then(&delta(r#"right 1 "^"; add E -> E "^" E | E "+" E "+" "a" | E "+" E "+" "b";"#));
        transform.try_apply()?;
        warnings = transform.grammar().warnings();
        Ok(())
    });
    { parser }.parse("! n").unwrap();
    use Warning::{MixedAssociativity, Unusable};
    assert!(matches!(warnings[..], [Unusable(_), Unusable(_), MixedAssociativity { level: 1, .. }]), "{warnings:?}");
}
