//! The `tlr` command.

mod check;
mod comments;
mod convert;
mod failure;
mod files;
mod grammar_file;
mod lalrpop;
mod load;
mod names;
mod output;
mod parse;
mod returns;
mod rust_code;
mod translation;
mod yacc;

use clap::{Parser, Subcommand};
use failure::Failure;
use files::Settings;
use std::io::{self, BufWriter, Write};
use std::process::ExitCode;
use tlr_runtime::text::Encoding;
use tlr_runtime::{Limit, Limits, TableForm};

/// Checks LR(1) grammars, and parses with grammars that change while they are read.
///
/// Exit status: 0 accepted; 1 input, delta or grammar refused; 2 wrong usage or an unreadable file.
#[derive(Parser)]
#[command(name = "tlr", version)]
struct Arguments {
    #[command(subcommand)]
    command: Command,

    /// Changes a limit, as in `--limit states=500000`
    #[arg(long = "limit", global = true, value_name = "NAME=VALUE", value_parser = limit)]
    limits: Vec<(Limit, usize)>,

    /// The form of the tables: automatic, canonical or merged
    #[arg(long, global = true, value_name = "FORM", default_value = "automatic", value_parser = table_form)]
    tables: TableForm,

    /// The encoding of files that are not Unicode, as in `--encoding latin1`
    #[arg(long, global = true, value_name = "NAME")]
    encoding: Option<Encoding>,

    /// The features that hold for `#[cfg]` in a LALRPOP file
    #[arg(long, global = true, value_name = "A,B", value_delimiter = ',')]
    features: Vec<String>,

    /// Settles a yacc file's conflicts as yacc does and lists what that decided; a parse reports errors as yacc does
    #[arg(long, global = true)]
    yacc_defaults: bool,
}

#[derive(Subcommand)]
enum Command {
    /// Says whether a grammar is LR(1), and whether deltas leave its programs alone
    Check(check::Check),
    /// Parses a file and prints its tree
    Parse(parse::Parse),
    /// Writes a yacc or LALRPOP grammar in TLR's notation, or as a Rust module
    Convert(convert::Convert),
    /// Serves grammars in TLR's notation to an editor, on standard input and output
    Lsp,
}

fn limit(argument: &str) -> Result<(Limit, usize), String> {
    let (name, value) = argument.split_once('=').ok_or("write NAME=VALUE")?;
    let names = || Limit::ALL.iter().map(|limit| limit.name()).collect::<Vec<_>>().join(", ");
    let limit =
        Limit::ALL.iter().find(|limit| limit.name() == name).ok_or_else(|| format!("the limits are {}", names()))?;
    Ok((*limit, value.parse().map_err(|_| format!("`{value}` is not a whole number"))?))
}

fn table_form(name: &str) -> Result<TableForm, &'static str> {
    TableForm::named(name).ok_or("the forms are automatic, canonical and merged")
}

fn main() -> ExitCode {
    let Arguments { command, limits, tables, encoding, features, yacc_defaults } = Arguments::parse();
    let limits = limits.iter().fold(Limits::new(), |limits, &(limit, value)| limits.with(limit, value));
    let settings = Settings { limits, tables, encoding: encoding.unwrap_or_default(), features, yacc_defaults };
    let mut out = BufWriter::new(io::stdout().lock());
    let result = match &command {
        Command::Check(check) => check.run(&settings, &mut out),
        Command::Parse(parse) => parse.run(&settings, &mut out),
        Command::Lsp => return tlr_lsp::Server::for_grammars(limits).run(),
        Command::Convert(convert) => convert.run(&settings, &mut out),
    };
    let flushed = out.flush().map_err(Failure::from);
    result.and(flushed).map_or_else(Failure::report, |()| ExitCode::SUCCESS)
}
