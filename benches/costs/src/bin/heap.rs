//! Prints the peak heap of C with many typedefs. It is a program of its own, since counting allocations takes instructions.

fn main() {
    // Vectors double, so one size alone would hide a change or magnify it.
    let sizes = [10_000, 12_000, 14_000, 17_000];
    let mut bytes = 0;
    for names in sizes {
        let text: String = (0..names).map(|number| format!("typedef int t{number};\n")).collect();
        bytes += allocation_counter::measure(|| assert!(tlr_examples::c11::parse(&text).is_ok())).bytes_max;
    }
    println!("{}", bytes / sizes.iter().sum::<u64>());
}
