//! The commands and their flags.

use std::path::PathBuf;

use clap::{Parser, Subcommand, value_parser};
use kernelwood_schema::PREDICTION_COLUMN;

/// Machine learning on tables: trains and cross-validates models on a CSV file, and predicts with them.
#[derive(Parser)]
#[command(name = "kernelwood", version)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,

    /// Print JSON, with every digit, instead of tables
    #[arg(long, global = true)]
    pub json: bool,

    /// Threads to use; results don't depend on it [default: one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,

    /// Megabytes that tables, models and training may take
    #[arg(long, global = true, value_name = "MB", default_value_t = 8000, value_parser = value_parser!(u32).range(1..))]
    memory: u32,
}

impl Arguments {
    pub fn budget(&self) -> usize {
        (self.memory as usize).saturating_mul(1_000_000)
    }
}

#[derive(Subcommand)]
pub enum Command {
    /// Show how a file is read, its columns and its first and last rows
    Inspect { file: PathBuf },
    /// Train the default models to predict one column
    Train {
        file: PathBuf,
        /// The column to predict
        #[arg(long, value_name = "COLUMN")]
        target: String,
        /// Write each model there, as NAME.kwmodel
        #[arg(long, value_name = "DIR")]
        save: Option<PathBuf>,
    },
    /// Run a recipe
    Run {
        recipe: PathBuf,
        /// The folder that holds the recipe's files [default: the recipe's own]
        #[arg(long, value_name = "DIR")]
        data: Option<PathBuf>,
        /// Write each model there, as NAME.kwmodel
        #[arg(long, value_name = "DIR")]
        save: Option<PathBuf>,
    },
    /// Predict every row of a file with a saved model, and print CSV
    Predict {
        model: PathBuf,
        file: PathBuf,
        /// Copy this column of the file to the output; may be repeated
        #[arg(long, value_name = "COLUMN")]
        keep: Vec<String>,
        /// The name of the predictions' column
        #[arg(long = "as", value_name = "NAME", default_value = PREDICTION_COLUMN)]
        name: String,
        /// Leave out the classes' probabilities
        #[arg(long)]
        no_probabilities: bool,
    },
    /// Run a read-only SQL query, and print its rows as CSV
    Sql {
        /// One SELECT, in SQLite's dialect
        #[arg(allow_hyphen_values = true)]
        query: String,
        /// Each is a table, named as the file is without its endings. A recipe (.json) gives its sources, `prepared`
        /// and `predictions`
        #[arg(value_name = "FILE")]
        files: Vec<PathBuf>,
        /// The folder that holds a recipe's files [default: the recipe's own]
        #[arg(long, value_name = "DIR")]
        data: Option<PathBuf>,
    },
}
