
/// Seconds for all texts. What `work` gives is dropped outside the clock.
fn seconds<'t, T>(texts: &'t [String], work: impl Fn(&'t str) -> T) -> f64 {
    let one = |text: &'t String| {
        let start = std::time::Instant::now();
        let _made = std::hint::black_box(work(text));
        start.elapsed().as_secs_f64()
    };
    texts.iter().map(one).sum()
}

/// `check` prints a line for each file: `ok` and a hash of its tree, or the error. `time` prints the
/// seconds that parsing all files takes, and the seconds that their lexer takes alone.
fn main() {
    use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let read = |path| String::from_utf8_lossy(&std::fs::read(path).unwrap()).into_owned();
    let texts: Vec<_> = arguments[1..].iter().map(read).collect();
    if arguments[0] == "time" {
        // The first round only warms the allocator.
        let [_, [whole, lexer]] = [(); 2].map(|()| [seconds(&texts, parse), seconds(&texts, lex)]);
        return println!("{whole} {lexer}");
    }
    for text in &texts {
        match parse(text) {
            Ok(tree) => println!("ok {:x}", BuildHasherDefault::<DefaultHasher>::default().hash_one(format!("{tree:?}"))),
            Err(error) => println!("error {error:?}"),
        }
    }
}
