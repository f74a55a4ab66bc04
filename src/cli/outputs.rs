//! The outputs of a command whose one result has several forms.

use std::io;
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};

use super::destination::write_whole;
use super::inputs::Input;
use super::{Failure, console};
use crate::report::{Document, Figure, Screen, png};
use crate::source::Diagnostic;
use crate::source::wording::list;

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub(super) struct OutputsFlags {
    /// The form of the results [default: by the file's extension, else table]
    #[arg(long, ignore_case = true)]
    format: Option<Form>,
    /// Write to this file, or to standard output for -; repeatable
    #[arg(short, long = "output", value_name = "FILE")]
    outputs: Vec<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(super) enum Form {
    #[value(alias = "txt")]
    Table,
    Csv,
    Json,
    Svg,
    Png,
    #[value(alias = "htm")]
    Html,
    Dyn,
}

/// A result that can take each form.
pub(super) trait Presentation {
    fn title(&self) -> String;

    fn table(&self, screen: Screen) -> String;

    fn csv(&self) -> String;

    fn json(&self) -> String;

    fn figure(&self) -> Result<Figure, Failure>;

    /// Cards to append to the model.
    fn rerun(&self) -> Option<String> {
        None
    }
}

/// Files with their forms. `None` is standard output.
pub(super) struct Outputs<'o>(Vec<(Option<&'o Path>, Form)>);

impl OutputsFlags {
    /// To be called before the work, so that a slip costs none.
    pub fn plan(&self, has_rerun: bool) -> Result<Outputs<'_>, Failure> {
        let forms = || Form::value_variants().iter().filter(|&&own| has_rerun || own != Form::Dyn);
        let wrong = |message: String| {
            let names = forms()
                .filter_map(Form::to_possible_value)
                .map(|own| format!(".{}", own.get_name().replace("table", "txt")));
            Failure::wrong_call(
                Diagnostic::error(message)
                    .hint(format!("Write -o with a name that ends in {}.", list(names, "or"))),
            )
        };
        let mut paths: Vec<_> =
            self.outputs.iter().map(|own| Some(own.as_path()).filter(|own| *own != "-")).collect();
        paths.resize(paths.len().max(1), None);
        let planned = |&path: &Option<&Path>| {
            let by_name =
                path.and_then(|own| Form::from_str(&own.extension()?.to_string_lossy(), true).ok());
            let form =
                if paths.len() == 1 { self.format.or(by_name) } else { by_name.or(self.format) };
            match (form, path) {
                (Some(Form::Png), None) if console::is_terminal() => {
                    Err(wrong("A picture cannot be shown in the terminal.".to_owned()))
                }
                (Some(Form::Dyn), _) if !has_rerun => {
                    Err(wrong("This command writes no rerun.".to_owned()))
                }
                (None, Some(path)) => {
                    Err(wrong(format!("The name {} does not tell the format.", path.display())))
                }
                _ => Ok(form.unwrap_or(Form::Table)),
            }
        };
        let forms = paths.iter().map(planned).collect::<Result<Vec<_>, _>>()?;
        Ok(Outputs(paths.into_iter().zip(forms).collect()))
    }
}

impl<'o> Outputs<'o> {
    /// Takes out those in the forms that the caller will write piece by piece.
    pub fn take<Streamed>(
        &mut self,
        streamed: impl Fn(Form) -> Option<Streamed>,
    ) -> Vec<(Option<&'o Path>, Streamed)> {
        let taken = self.0.extract_if(.., |(_, form)| streamed(*form).is_some());
        taken.filter_map(|(path, form)| Some((path, streamed(form)?))).collect()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn protect(&self, input: &impl Input) -> Result<(), Failure> {
        self.0.iter().try_for_each(|(path, _)| input.protect(*path))
    }

    pub fn write(&self, result: &impl Presentation) -> Result<(), Failure> {
        let figure = || {
            let mut figure = result.figure()?;
            figure.title = result.title();
            Ok::<_, Failure>(figure)
        };
        for &(path, form) in &self.0 {
            let bytes = match form {
                Form::Table => result.table(console::screen(path.is_none())).into_bytes(),
                Form::Csv => result.csv().into_bytes(),
                Form::Json => result.json().into_bytes(),
                Form::Dyn => result.rerun().unwrap_or_default().into_bytes(),
                Form::Svg => figure()?.to_svg(false).into_bytes(),
                Form::Png => png(&figure()?.to_svg(false)).map_err(io::Error::other)?,
                Form::Html => {
                    let mut document = Document::new(&result.title());
                    document.begin_section("Charts");
                    document.add_figure(&result.figure()?);
                    document.begin_section("Tables");
                    document.add_text(&result.table(console::screen(false)));
                    document.finish().into_bytes()
                }
            };
            write_whole(path, &bytes)?;
        }
        Ok(())
    }
}
