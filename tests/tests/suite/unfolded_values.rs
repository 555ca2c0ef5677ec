//! Unfolding keeps the language, the values and the spans, and runs each action once.

use crate::properties::for_cases;
use std::cell::{Cell, RefCell};
use std::rc::Rc;
use tlr_macros::tlr_grammar;
use tlr_runtime::{Grammar, Mismatch, Options, TableForm, Term, Values, Visit};
use tlr_tests::derivations::{HEADS, Part, Rule, Sentences};
use tlr_tests::dice::Dice;

#[tlr_grammar(
    start = Start,
    skip = " ",
    conflicts = unfold,
    context = usize,
    open(S: String, A: String, B: String),
    terminals("a", "b", "c")
)]
mod host {
    #[rule(Start -> S | Change "#" S)]
    fn start(value: String) -> String {
        value
    }

    #[rule(Change -> "!", transform)]
    fn change() {}
}

fn spaced(text: &str) -> String {
    text.chars().flat_map(|letter| [' ', letter]).collect()
}

fn read_values<'a>(parts: &[Part], values: &mut Values<'a, host::Language>, text: &mut String) -> Result<(), Mismatch> {
    for part in parts {
        match part {
            Part::Letter(_) => {}
            Part::Head(_) => *text += &values.take(host::symbols::S)?,
            Part::Optional(item) | Part::Repeat(item, _) => {
                (0..values.count()?).try_for_each(|_| read_values(std::slice::from_ref(item), values, text))?
            }
            Part::Group(bodies) => {
                let choice = if bodies.len() > 1 { values.choice()? } else { 0 };
                read_values(&bodies[choice], values, text)?
            }
        }
    }
    Ok(())
}

/// Adds or removes a rule or two.
fn random_change<'a>(dice: &mut Dice, rules: &mut Vec<Rule>) -> host::Delta<'a> {
    let terms = |rule: &Rule| rule.body.iter().map(|part| part.to_string().parse().unwrap()).collect::<Vec<Term>>();
    let mut delta = host::Delta::new();
    if !rules.is_empty() && dice.one_in(5) {
        let rule = rules.remove(dice.below(rules.len()));
        delta.remove(rule.head, terms(&rule));
    }
    let rule = Rule::random(dice, rules);
    if dice.one_in(6) || rules.iter().any(|other| other.is(&rule)) {
        return delta;
    }
    rules.push(rule.clone());
    let (head, body, is_inline) = (delta.nonterminal(rule.head, host::symbols::S), terms(&rule), rule.is_inline);
    let added = delta.add_dynamic(&head, body, move |at, values| {
        *at.context += 1;
        let mut text = format!("({}", rule.head);
        read_values(&rule.body, values, &mut text)?;
        Ok(format!("{text} {:?})", at.span.range()))
    });
    if is_inline {
        added.inline();
    }
    delta
}

/// Says whether the change that `prefix` asks for was accepted.
fn check_values(parser: &mut host::Parser, prefix: &str, rules: &[Rule], most: usize, history: &str) -> bool {
    if parser.parse(prefix).is_err_and(|error| error.code() != "syntax") {
        return false;
    }
    let sentences = Sentences::of(rules);
    let probes = sentences.probes();
    for text in probes.iter().step_by(1 + probes.len() / most) {
        *parser.context_mut() = 0;
        let value = parser.parse(&format!("{prefix}{}", spaced(text))).map_err(|error| error.code());
        assert_eq!(value, sentences.meaning(text, prefix.len()).ok_or("syntax"), "`{prefix}{text}` after\n{history}");
        assert!(value.ok().is_none_or(|value| value.matches('(').count() == *parser.context()));
    }
    true
}

#[test]
fn across_changes_and_rewinds() {
    let unfolded = Cell::new(0);
    for_cases(300, |bytes| {
        let (dice, pending) = (&mut Dice::new(bytes), Rc::new(RefCell::new(host::Delta::new())));
        let given = pending.clone();
        let form = [TableForm::Automatic, TableForm::Merged][dice.below(2)];
        let parser = host::Parser::new(0).options(Options::new().tables(form));
        let mut parser = parser.on_change(move |(), delta| {
            delta.then(&given.borrow());
            Ok(())
        });
        let (mut rules, mut history) = (Vec::new(), String::new());
        for _ in 0..12 {
            let mut changed = rules.clone();
            let delta = random_change(dice, &mut changed);
            let is_transient = dice.one_in(3);
            history += &format!("transient: {is_transient} {delta}\n");
            if is_transient {
                *pending.borrow_mut() = delta;
                check_values(&mut parser, "! #", &changed, 3, &history);
            } else if parser.apply(&delta).is_ok() {
                rules = changed;
            }
            assert!(check_values(&mut parser, "", &rules, 20, &history));
            let text = parser.grammar().to_string();
            assert!(text.parse::<Grammar>().is_ok(), "{text}{history}");
            unfolded
                .update(|count| count + usize::from(text.replace("conflicts unfold;", "").parse::<Grammar>().is_err()));
        }
    });
    assert!(unfolded.get() > 50, "{unfolded:?}");
}

#[test]
fn in_the_trees_of_grammars_that_are_read() {
    let unfolded = Cell::new(0);
    for_cases(1000, |bytes| {
        let dice = &mut Dice::new(bytes);
        let mut rules: Vec<Rule> = Vec::new();
        for _ in 0..3 + dice.below(4) {
            let rule = Rule::random(dice, &rules);
            if !rules.iter().any(|other| other.is(&rule)) {
                rules.push(rule);
            }
        }
        let productions: String = rules.iter().map(Rule::to_string).collect();
        let plain = format!(r#"start S; skip / /; nonterminals {}; {productions}"#, HEADS.join(" "));
        let Ok(grammar) = plain
            .parse::<Grammar>()
            .or_else(|_| format!("conflicts unfold; {plain}").parse().inspect(|_| unfolded.update(|count| count + 1)))
        else {
            return;
        };
        let (sentences, mut parser) = (Sentences::of(&rules), grammar.parser());
        for text in sentences.probes() {
            let shown = |visit: Visit| match visit {
                Visit::Enter(node) if node.text().is_none() => format!("({}", node.symbol()),
                Visit::Leave(node) if node.text().is_none() => format!(" {:?})", node.span().range()),
                _ => String::new(),
            };
            let meaning = parser.parse(&spaced(&text)).ok().map(|tree| tree.root().walk().map(shown).collect());
            assert_eq!(meaning, sentences.meaning(&text, 0), "`{text}` by {productions}");
        }
    });
    assert!(unfolded.get() > 10, "{unfolded:?}");
}
