//! Comparisons with outside programs. They fail, and never skip, if one is missing.

mod bison;
mod both_ways;
mod coq;
mod editors;
mod gcc;
mod lalrpop;
mod large;
mod metamath;
mod pictures;
mod swi_prolog;
mod yacc_defaults;
