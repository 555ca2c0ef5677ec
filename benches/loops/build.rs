//! Generates both of LALRPOP's kinds of parser from one grammar.

use std::path::PathBuf;
use std::{env, fs};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=grammars/json.lalrpop");
    let (out, grammar) = (PathBuf::from(env::var("OUT_DIR")?), fs::read_to_string("grammars/json.lalrpop")?);
    for kind in ["recursive_ascent", "table_driven"] {
        let path = out.join(format!("{kind}.lalrpop"));
        fs::write(&path, grammar.replace("\ngrammar<", &format!("\n#[{kind}]\ngrammar<")))?;
        lalrpop::Configuration::new().set_out_dir(&out).force_build(true).process_file(path)?;
    }
    Ok(())
}
