//! All the features together. A parser that has been through random changes must do just what its
//! grammar does when that is saved and loaded, in any form of table, whole or piece by piece.
//!
//! A new feature joins by being drawn in `draw`, or by being a way to run in `runs`.

mod draw;
mod repeat;
mod runs;

pub use repeat::repeat;

use crate::dice::{Dice, seeded_bytes};
use draw::Drawer;
use runs::Runner;
use std::collections::BTreeSet;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use tlr_runtime::{Breach, Delta, Diagnostic, Grammar, Limit, Limits, Local, Options, TableForm, Trees};

const FORMS: [TableForm; 3] = [TableForm::Automatic, TableForm::Canonical, TableForm::Merged];
const MOST_CHANGES: usize = 14;

/// What a case came to, so that a test can see that the cases are not trivial.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    pub accepted: usize,
    pub refused: usize,
    pub sentences: usize,
    pub syntax_errors: usize,
    /// Changes that were shown to be conservative.
    pub conservative: usize,
    /// Old sentences that others were shown to change.
    pub examples: usize,
}

struct Case<'b> {
    drawer: Drawer<'b>,
    limits: Limits,
    initial: Grammar,
    live: Runner,
    /// The inverses of the deltas that were applied.
    inverses: Vec<Delta<'static, Trees>>,
    modules: usize,
    /// What has been done, to be shown if the case fails.
    story: Vec<String>,
    tally: Tally,
}

pub fn check_seed(seed: u64) -> Tally {
    check(&seeded_bytes(seed, 4000))
}

/// Panics if the case that the bytes draw shows a fault.
pub fn check(bytes: &[u8]) -> Tally {
    let mut case = Case::new(bytes);
    if let Err(panic) = catch_unwind(AssertUnwindSafe(|| case.run())) {
        eprintln!("the case was:\n{}", case.story.join("\n"));
        resume_unwind(panic);
    }
    case.tally
}

/// A saved grammar with this text, which must be of 251 to 65,535 bytes.
fn saved(text: &str) -> Vec<u8> {
    let length = u16::try_from(text.len()).expect("the text is short");
    let payload = [&[0, 251][..], &length.to_le_bytes(), text.as_bytes()].concat();
    let sizes = [&(payload.len() as u64).to_le_bytes()[..], &crc32fast::hash(&payload).to_le_bytes()].concat();
    [&b"\x89TLR\r\n\x1a\n\x01\0\0\0"[..], &sizes, &payload].concat()
}

fn lines(grammar: &Grammar) -> BTreeSet<String> {
    grammar.to_string().lines().map(String::from).collect()
}

/// Nothing but the details has a mark of the notation.
fn check_words_for_users(diagnostic: &Diagnostic) {
    let mut said = vec![diagnostic.headline()];
    said.extend(diagnostic.notes().iter().map(String::as_str));
    said.extend(diagnostic.labels().iter().map(|label| label.message()));
    said.extend(diagnostic.fixes().iter().map(|fix| fix.message()));
    for mark in ["->", "%", "*", "+", "?", "•", "$"] {
        assert!(said.iter().all(|words| !words.contains(mark)), "{said:?}");
    }
}

impl<'b> Case<'b> {
    fn new(bytes: &'b [u8]) -> Self {
        let mut drawer = Drawer::new(bytes);
        let repair_steps = [2000, 200][drawer.dice.below(2)];
        // With the lower limit, a grammar soon grows past what one check may take.
        let work = [400_000, 400_000, 400_000, 8000][drawer.dice.below(4)];
        let limits = Limits::new().with(Limit::Work, work).with(Limit::RepairSteps, repair_steps);
        let mut text = drawer.grammar();
        let mut grammar = Grammar::from_bytes(&saved(&text), &limits).expect("the frame is LR(1)");
        for _ in 0..drawer.dice.below(6) {
            let longer = format!("{text} {}", drawer.written_production());
            if let Ok(read) = Grammar::read(&longer, &limits) {
                (text, grammar) = (longer, read);
            }
        }
        let form = FORMS[drawer.dice.below(FORMS.len())];
        let mut live = Runner::new(&grammar, Options::new().limits(limits).tables(form));
        if drawer.dice.one_in(2) {
            live = live.counting_steps();
        }
        let story = vec![text, format!("// {} tables, {work} of work, {repair_steps} steps for a repair", form.name())];
        Self {
            drawer,
            limits,
            initial: grammar,
            live,
            inverses: Vec::new(),
            modules: 0,
            story,
            tally: Tally::default(),
        }
    }

    fn run(&mut self) {
        for _ in 0..MOST_CHANGES {
            if self.drawer.dice.is_spent() {
                break;
            }
            if self.drawer.dice.one_in(6) {
                self.change_in_a_parse();
            } else {
                self.change_between_parses();
            }
        }
        // After a parse, the grammar is still the one that it ended with.
        self.live.parse("");
        let loaded = self.load();
        for _ in 0..3 {
            self.compare(&loaded);
        }
        self.check_exports();
    }

    /// Another parser that imports what this one has in force, once or twice, has the same grammar.
    fn check_exports(&mut self) {
        let exports = self.live.exports();
        self.story.push(format!("// exports: {exports}"));
        let saved = Delta::from_bytes(&exports.delta::<Trees, Local>().to_bytes(), &Limits::new()).expect("it loads");
        let mut importer = Runner::new(&self.initial, Options::new());
        for delta in [exports.delta(), saved] {
            importer.apply(&delta).unwrap_or_else(|refusal| panic!("the import is refused: {refusal}"));
            assert_eq!(lines(importer.grammar()), lines(self.live.grammar()), "the importer has another grammar");
        }
    }

    fn edits(&mut self) -> String {
        let count = [1, 1, 1, 2, 3][self.drawer.dice.below(5)];
        (0..count).map(|_| self.drawer.edit()).collect()
    }

    /// The live parser's grammar, saved and loaded.
    fn load(&self) -> Grammar {
        let held = self.live.grammar();
        let loaded = Grammar::from_bytes(&held.to_bytes(), &self.limits)
            .unwrap_or_else(|error| panic!("it does not load: {error}\n{held}"));
        assert_eq!(lines(&loaded), lines(held));
        // Two unfoldings of one grammar seldom have equally many states.
        let few = Limits::new().with(Limit::States, 3000);
        assert_eq!(loaded.count_states(&few).ok(), held.count_states(&few).ok(), "it is unfolded otherwise:\n{held}");
        loaded
    }

    fn change_between_parses(&mut self) {
        let dice = &mut self.drawer.dice;
        let mut edits = String::new();
        let delta = match dice.below(12) {
            9 if !self.inverses.is_empty() => self.inverses.swap_remove(dice.below(self.inverses.len())),
            10 if self.modules > 0 => Delta::new().unload(&dice.below(self.modules).to_string()).clone(),
            11 => {
                self.modules += 1;
                format!("delta {{ module \"{}\" {{ {} }} }}", self.modules - 1, self.edits())
                    .parse()
                    .expect("it is one")
            }
            _ => {
                edits = self.edits();
                format!("delta {{ {edits} }}").parse().expect("it is a delta")
            }
        };
        self.story.push(delta.to_string().split_whitespace().collect::<Vec<_>>().join(" "));
        let before = self.drawer.dice.one_in(2).then(|| {
            // After a parse, the grammar is still the one that it ended with.
            self.live.parse("");
            self.live.grammar().clone()
        });
        match self.live.apply(&delta) {
            Ok(inverse) => {
                if let Some(before) = before {
                    self.check_breaches(&before);
                }
                self.tally.accepted += 1;
                self.inverses.push(inverse);
                let loaded = self.load();
                if self.drawer.dice.one_in(4) {
                    self.compare(&loaded);
                }
            }
            Err(refusal) => {
                self.tally.refused += 1;
                self.story.push(format!("// refused: {}", refusal.reason().code()));
                if self.story.len().is_multiple_of(8) {
                    check_words_for_users(&refusal.diagnostic());
                }
                if refusal.reason().code() == "conflict" && !self.may_be_cut_short(&refusal) {
                    self.check_refusal(&edits);
                }
            }
        }
    }

    /// Where there is no breach, old sentences keep their trees. An example is a sentence that does not.
    fn check_breaches(&mut self, before: &Grammar) {
        let breaches = before.breaches(self.live.grammar(), &Limits::new());
        let mut old = Runner::new(before, Options::new());
        let mut new = Runner::new(self.live.grammar(), Options::new());
        for example in breaches.iter().filter_map(Breach::example) {
            let tree = old.parse(example);
            assert!(tree.starts_with('('), "`{example}` is no old sentence: {tree}");
            assert_ne!(new.parse(example), tree, "`{example}` does not change");
            self.tally.examples += 1;
        }
        if !breaches.is_empty() {
            return;
        }
        self.tally.conservative += 1;
        // The case's own dice would soon be spent.
        let bytes = seeded_bytes(self.story.len() as u64, 600);
        let dice = &mut Dice::new(&bytes);
        for _ in 0..12 {
            let mut text = String::new();
            for token in old.walk(1 + dice.below(7), &mut |count| dice.below(count)) {
                text += &token;
                text += if dice.one_in(4) { "" } else { " " };
            }
            let tree = old.parse(&text);
            if tree.starts_with('(') {
                assert_eq!(new.parse(&text), tree, "it is called conservative, but `{text}` changes");
            }
        }
    }

    /// Where the search for an unfolding runs out of steps, reading may get a little further.
    fn may_be_cut_short(&mut self, refusal: &tlr_runtime::Refusal) -> bool {
        // Wording a conflict takes far longer than finding it, so only some refusals are looked into.
        !self.drawer.dice.one_in(4) || refusal.to_string().contains("`work` limit")
    }

    /// Productions that cannot be added cannot be read with the grammar either.
    fn check_refusal(&self, edits: &str) {
        let statements: Vec<_> = edits.split_inclusive(';').map(str::trim).collect();
        let added: Option<String> = statements.iter().map(|statement| statement.strip_prefix("add ")).collect();
        if let Some(added) = added.filter(|added| !added.is_empty()) {
            let text = format!("{}{added}", self.live.grammar());
            assert!(Grammar::read(&text, &self.limits).is_err(), "it is refused only as a change:\n{text}");
            // This is too little for the whole check, so it is checked in parts.
            let in_parts = Grammar::from_bytes(&saved(&text), &Limits::new().with(Limit::Work, 2000));
            assert!(in_parts.is_err() || text.parse::<Grammar>().is_ok(), "it loads only in parts:\n{text}");
        }
    }

    /// The machine makes a change, which lasts to the end of a block or of the input.
    fn change_in_a_parse(&mut self) {
        self.live.parse("");
        let before = self.load();
        let sentence = self.input().join(" ");
        let edits = self.edits();
        if self.drawer.dice.one_in(2) {
            let delta = format!("delta {{ {edits} }}");
            self.story.push(format!("// the machine: {delta} in `! {sentence}`"));
            self.live.parse_with(&delta, &format!("! {sentence}"));
            self.load();
        } else {
            let (delta, text) = (format!("delta until K {{ {edits} }}"), format!("{{ ! }} {sentence}"));
            self.story.push(format!("// the machine: {delta} in `{text}`"));
            let block_is_read = self.live.parse_with(&delta, "{ ! }") == self.live.parse("{ ! }");
            let after_the_scope = self.live.parse_with(&delta, &text);
            // A message may say which scope had a word.
            let unchanged = Runner::new(&before, Options::new().limits(self.limits)).parse(&text);
            if block_is_read && (unchanged.starts_with('(') || after_the_scope.starts_with('(')) {
                assert_eq!(after_the_scope, unchanged, "the scope has left a trace");
            }
            self.load();
        }
        self.live.parse("");
        assert_eq!(lines(&self.load()), lines(&before), "the next input has another grammar");
    }

    /// Mostly a sentence of the live parser or the start of one, and sometimes a damaged one.
    fn input(&mut self) -> Vec<String> {
        let dice = &mut self.drawer.dice;
        let mut tokens = self.live.walk(1 + dice.below(7), &mut |count| dice.below(count));
        for _ in 0..[0, 0, 1, 2][self.drawer.dice.below(4)] {
            let place = self.drawer.dice.below(tokens.len() + 1);
            if place < tokens.len() && self.drawer.dice.one_in(2) {
                tokens.remove(place);
            } else {
                tokens.insert(place, self.drawer.any_token().into());
            }
        }
        tokens
    }

    fn compare(&mut self, loaded: &Grammar) {
        let tokens = self.input();
        let mut pieces = vec![String::new()];
        for token in tokens {
            if self.drawer.dice.one_in(3) {
                pieces.push(String::new());
            }
            let last = pieces.len() - 1;
            pieces[last] += &token;
            pieces[last] += [" ", " ", " ", " ", "\n", "\n", "\n "][self.drawer.dice.below(7)];
        }
        let text = pieces.concat();
        let keeps_skipped = self.drawer.dice.one_in(2);
        self.story.push(format!("// input: {pieces:?}"));

        let options = Options::new().limits(self.limits);
        // The one that counts its steps goes first, so that a hang is a failure.
        let mut reference = Runner::new(loaded, options.tables(TableForm::Canonical)).counting_steps();
        let mut merged = Runner::new(loaded, options.tables(TableForm::Merged));
        let parsed = reference.parse(&text);
        let steps = reference.steps();
        let recovered = reference.recover(&text, false);
        let repaired = reference.recover(&text, true);
        let repaired_in_pieces = reference.feed_and_recover(&pieces, true, keeps_skipped);
        let recovered_in_pieces = reference.feed_and_recover(&pieces, false, keeps_skipped);
        let in_pieces = reference.feed(&pieces);
        let repairs = self.drawer.dice.one_in(2);
        let lossless = reference.lossless_tree(&text, repairs);
        let stops = text.len().is_multiple_of(2);
        let quiet = reference.recover_as_others_do(&text, repairs, stops);
        if !stops {
            let mut all = if repairs { repaired.iter() } else { recovered.iter() };
            assert!(quiet.iter().all(|line| all.any(|other| other == line)), "silence changes the recovery: {quiet:?}");
        }
        let cursor = self.drawer.dice.below(text.len() + 1);
        let completions = reference.complete(&text, cursor);
        // Neither a token nor the look ahead for a soft literal goes past the end of a piece.
        let notation = loaded.to_string();
        let has_open_token = text.contains("' ") || text.contains("'\n") || notation.contains(r#"to "c""#);
        if !has_open_token && !notation.contains("\nsoft ") {
            assert_eq!(in_pieces, parsed, "a session differs from a whole parse");
        }
        if in_pieces.starts_with('(') {
            assert_eq!(repaired_in_pieces.concat(), in_pieces);
        }
        if parsed.starts_with('(') {
            self.tally.sentences += 1;
            assert_eq!([&recovered, &repaired].map(|lines| lines.concat()), [&*parsed; 2]);
        } else {
            self.tally.syntax_errors += 1;
        }
        for (name, other) in [("the merged table", &mut merged), ("the live parser", &mut self.live)] {
            assert_eq!(other.parse(&text), parsed, "{name} parses otherwise");
            let its_steps = other.steps();
            assert!(its_steps.is_empty() || its_steps == steps, "{name} takes other steps");
            assert_eq!(other.recover(&text, false), recovered, "{name} recovers otherwise");
            assert_eq!(other.recover(&text, true), repaired, "{name} repairs otherwise");
            assert_eq!(other.lossless_tree(&text, repairs), lossless, "{name} has another lossless tree");
            assert_eq!(other.recover_as_others_do(&text, repairs, stops), quiet, "{name} is quiet otherwise");
            assert_eq!(other.complete(&text, cursor), completions, "{name} completes otherwise");
            assert_eq!(other.feed(&pieces), in_pieces, "{name} differs in a session");
            let repaired = other.feed_and_recover(&pieces, true, keeps_skipped);
            assert_eq!(repaired, repaired_in_pieces, "{name} repairs a session");
            let recovered = other.feed_and_recover(&pieces, false, keeps_skipped);
            assert_eq!(recovered, recovered_in_pieces, "{name} recovers in a session");
        }
    }
}
