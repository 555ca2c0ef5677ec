//! Generates LALRPOP's parsers.

use std::path::PathBuf;
use std::{env, fs};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=grammars");
    let out = PathBuf::from(env::var("OUT_DIR")?);
    for (name, kind) in [("json", "recursive_ascent"), ("json", "table_driven"), ("statements", "recursive_ascent")] {
        let grammar = fs::read_to_string(format!("grammars/{name}.lalrpop"))?;
        let path = out.join(format!("{name}_{kind}.lalrpop"));
        fs::write(&path, grammar.replace("\ngrammar<", &format!("\n#[{kind}]\ngrammar<")))?;
        lalrpop::Configuration::new().set_out_dir(&out).force_build(true).process_file(path)?;
    }
    Ok(())
}
