//! A private container of the runtime. As a unit test this would have the whole runtime compiled once more.

#[path = "../../../tlr-runtime/src/store/history/pile.rs"]
#[allow(dead_code)]
mod private;

use tlr_tests::dice::{Dice, seeded_bytes};

#[test]
fn a_pile_acts_as_a_vector() {
    let bytes = seeded_bytes(1, 40_000);
    let mut dice = Dice::new(&bytes);
    let mut pile = private::Pile::default();
    let mut vector = Vec::new();
    for step in 0..5000 {
        let choice = dice.below(200) * 200 + dice.below(200);
        if vector.is_empty() || dice.below(100) < 70 - step / 125 {
            let place = choice % (vector.len() + 1);
            pile.insert(place, step);
            vector.insert(place, step);
        } else {
            let place = choice % vector.len();
            pile.remove(place);
            vector.remove(place);
        }
        assert_eq!(*pile, vector);
    }
}
