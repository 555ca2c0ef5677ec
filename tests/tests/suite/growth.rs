//! Work that is counted, and never timed.

use crate::support::grammar;
use tlr_runtime::{ErrorKind, Expected};
use tlr_tests::growth::{FORMS, USES};
use tlr_tests::together::repeat;

/// Copying or listing all names at each step shows as bytes that grow with their square.
#[test]
fn eight_times_the_size_allocates_about_eight_times_the_bytes() {
    for one in USES {
        let [small, large] = [2500, 20_000].map(|size| allocation_counter::measure(|| (one.run)(size)).bytes_total);
        assert!(large <= 10 * small, "{}: {small} bytes, then {large}", one.name);
    }
}

/// `.ci/costs` counts the instructions of these.
#[test]
fn ten_times_the_forms_allocate_about_ten_times_the_bytes() {
    for one in FORMS {
        let [small, large] = [100, 1000].map(|size| allocation_counter::measure(|| (one.run)(size)).bytes_total);
        assert!(large <= 12 * small, "{}: {small} bytes, then {large}", one.name);
    }
}

#[test]
fn the_generator_finds_changes_that_can_be_repeated() {
    let repeated = (0..40).filter(|&seed| repeat(seed, 5).is_some()).count();
    assert!(repeated > 15, "{repeated}");
}

#[test]
fn each_error_keeps_the_names_of_its_own_moment() {
    let names = grammar(
        r#"token N = /[0-9]+/; nonterminals V; S -> (D ";" | "?" V ";" | error ";")*; transform D -> ("+" | "-") N;"#,
    );
    let mut parser = names.parser().on_transform(|node, delta| {
        let words: Vec<_> = node.children().filter_map(|child| child.text()).collect();
        match words[0] {
            "+" => drop(delta.add_plain("V", format!("x{}", words[1]))),
            _ => drop(delta.remove("V", format!("x{}", words[1]))),
        }
        Ok(())
    });
    let text: String =
        (0..400).map(|step| format!("{} {}; ? ;", if step < 200 { "+" } else { "-" }, step % 200)).collect();
    let errors = parser.recover(&text).errors;
    for (step, error) in errors.iter().enumerate().take(399) {
        let ErrorKind::Syntax(error) = error.kind() else { panic!("{error}") };
        let declared = if step < 200 { 0..step + 1 } else { step - 199..200 };
        let mut wanted: Vec<_> = declared.map(|number| Expected::Literal(format!("x{number}"))).collect();
        wanted.sort();
        let shown = wanted.iter().take(8).map(|name| name.to_string().replace('"', "`")).collect::<Vec<_>>().join(", ");
        let prose = format!("unexpected `;`; expected {shown} or one of {} others", wanted.len().saturating_sub(8));
        assert!(wanted.len() < 10 || error.to_string() == prose, "{error}");
        assert_eq!(error.expected(), wanted);
    }
    assert_eq!(errors.len(), 400);
}

#[tlr_macros::tlr_grammar(start = Type, scanning = contextual, skip = "<[^#]*#")]
mod generics {
    #[token(Name = "[a-z]+")]
    #[token(Operator = "[<>]+")]
    fn word() {}

    #[rule(Type -> Name | "(" Operator ")")]
    fn plain() -> usize {
        0
    }

    #[rule(Type -> Name "<" Type ">")]
    fn nested(depth: usize) -> usize {
        depth + 1
    }
}

/// At a quadratic cost this would take hours.
#[test]
fn a_compiled_parser_does_not_scan_a_long_run_again_for_each_token() {
    let text = "a<".repeat(300_000) + "(<<<>>>)" + &">".repeat(300_000);
    assert_eq!(generics::Parser::new().parse(&text), Ok(300_000));
}

#[test]
fn a_recovery_that_fails_at_every_depth_copies_no_text() {
    let list = grammar(r#"S -> | I S; I -> "item" | error ";";"#);
    let text = format!("item{}", " ".repeat(10_000)).repeat(100) + "?";
    let peak = allocation_counter::measure(|| assert!(list.parser().recover(&text).value.is_none())).bytes_max;
    assert!(peak < text.len() as u64 / 4, "{peak} bytes");
}
