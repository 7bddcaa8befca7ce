//! The commands and their flags.

use std::path::PathBuf;

use clap::{Parser, Subcommand, ValueEnum, value_parser};
use clap_complete::Shell;
use kernelwood_schema::PREDICTION_COLUMN;
use kernelwood_share::link::OFFLINE_COPY;

const DEFAULT_SITE: &str = match option_env!("KERNELWOOD_PUBLIC_URL") {
    Some(address) if !address.is_empty() => address,
    _ => OFFLINE_COPY,
};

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
        /// Also find the best blend of models
        #[arg(long)]
        auto: bool,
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
        /// Add the columns lower and upper: a prediction interval at this level, such as 0.9
        #[arg(long, value_name = "LEVEL")]
        interval: Option<f64>,
        /// Copy the file's id columns to the output
        #[arg(long)]
        keep_id: bool,
        /// Print the columns of this sample submission, and no others
        #[arg(long, value_name = "FILE", conflicts_with_all = ["keep", "name", "no_probabilities", "interval", "keep_id"])]
        like: Option<PathBuf>,
        /// What a submission for two classes holds [default: what the sample does]
        #[arg(long, value_name = "WHAT", requires = "like")]
        submit: Option<Answer>,
    },
    /// Forecast the periods after a saved model's last row, and print CSV
    Forecast {
        model: PathBuf,
        /// How many [default: the model's horizon]
        #[arg(long, value_name = "N")]
        periods: Option<usize>,
        /// The level of the prediction intervals [default: 0.9]
        #[arg(long, value_name = "LEVEL")]
        interval: Option<f64>,
        /// A future value that the model can't know; give it once for all periods, or once for each
        #[arg(long, value_name = "COLUMN=VALUE", value_parser = assignment)]
        set: Vec<(String, String)>,
    },
    /// Show which features a recipe's model leans on, and how each moves its predictions
    Explain {
        recipe: PathBuf,
        /// The folder that holds the recipe's files [default: the recipe's own]
        #[arg(long, value_name = "DIR")]
        data: Option<PathBuf>,
        /// The model's name [default: the best]
        #[arg(long, value_name = "NAME")]
        model: Option<String>,
        /// The class whose probability is explained [default: the positive one, or the first]
        #[arg(long, value_name = "CLASS")]
        class: Option<String>,
        /// Also give the reasons for this row of the prepared table, counted from 1
        #[arg(long, value_name = "N")]
        row: Option<usize>,
    },
    /// Run a recipe, and print a link to its results
    Link {
        recipe: PathBuf,
        /// The folder that holds the recipe's files [default: the recipe's own]
        #[arg(long, value_name = "DIR")]
        data: Option<PathBuf>,
        /// Words for whoever opens it
        #[arg(long, value_name = "TEXT")]
        notes: Option<String>,
        /// Put the data files in the link, if they are small
        #[arg(long)]
        with_rows: bool,
        /// The address of the site that it opens
        #[arg(long, value_name = "URL", default_value = DEFAULT_SITE)]
        site: String,
    },
    /// Run a link or a project again, and say whether its results are reproduced; exits with 1 if not
    Verify {
        /// A link in quotes, a text file that holds one, or a project file
        link: String,
        /// The folder to look for its data in, under any name [default: the present one]
        #[arg(long, value_name = "DIR")]
        data: Option<PathBuf>,
    },
    /// Run each step of a lesson, and print its text with the numbers filled in
    Lesson {
        /// Its text. It starts from the recipe.json beside it, if there is one
        lesson: PathBuf,
        /// The folder that holds its files [default: the lesson's own]
        #[arg(long, value_name = "DIR")]
        data: Option<PathBuf>,
        /// A file of that folder to use in place of the lesson's own; repeat it for each table
        #[arg(long, value_name = "FILE")]
        on: Vec<String>,
    },
    /// Run a read-only SQL query, and print its rows as CSV
    Sql {
        /// One SELECT, in Spark's dialect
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
    /// Print a recipe as a Python script, which takes the data's folder and prints the scores as JSON
    Export {
        recipe: PathBuf,
        /// The folder that holds the recipe's files [default: the recipe's own]
        #[arg(long, value_name = "DIR")]
        data: Option<PathBuf>,
        /// What to print
        #[arg(long, value_name = "FORM")]
        to: Form,
    },
    /// Print a script with which a shell completes the commands and flags
    Completions { shell: Shell },
}

fn assignment(text: &str) -> Result<(String, String), &'static str> {
    text.split_once('=').map(|(name, value)| (name.to_owned(), value.to_owned())).ok_or("write it like price=9.5")
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Answer {
    /// The predicted class
    Class,
    /// The positive class's probability
    Probability,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Form {
    /// A script for spark-submit
    Pyspark,
    /// A script for pandas and scikit-learn
    Sklearn,
    /// The same as a Jupyter notebook
    Notebook,
    /// Each row's part and fold as CSV, for the scripts' --split
    Split,
}
