//! The commands `gii/*`.

use yiron_console::{Color, Console};
use yiron_core::Result;
use yiron_macros::{Component, controller};

use crate::generators::{self, Input};

#[derive(Component)]
struct GiiController;

#[controller(console, bootstrap = false)]
impl GiiController {
    /// Writes a migration that creates or drops a table, or adds or drops columns.
    #[action]
    async fn migration(
        &self,
        console: &Console,
        /// create_TABLE, drop_TABLE, add_COLUMNS_to_TABLE or drop_COLUMNS_from_TABLE
        name: String,
        /// Such as 'name:string(100):not_null,price:decimal'
        #[option]
        #[default("")]
        fields: String,
        /// Shows every change, and writes nothing
        #[option]
        dry_run: bool,
        /// Replaces files that differ without asking
        #[option]
        overwrite: bool,
    ) -> Result<u8> {
        let input = Input {
            name,
            fields,
            ..Input::default()
        };
        generate(console, "migration", input, dry_run, overwrite).await
    }

    /// Writes the records of tables, with rules, labels and relations.
    #[action]
    async fn model(
        &self,
        console: &Console,
        /// Tables with commas between them, or `all`
        name: String,
        /// The id of the connection
        #[option]
        #[default("")]
        db: String,
        /// Shows every change, and writes nothing
        #[option]
        dry_run: bool,
        /// Replaces files that differ without asking
        #[option]
        overwrite: bool,
    ) -> Result<u8> {
        let input = Input {
            name,
            db,
            ..Input::default()
        };
        generate(console, "model", input, dry_run, overwrite).await
    }

    /// Writes pages to list, show, create, edit and delete records.
    #[action]
    async fn crud(
        &self,
        console: &Console,
        /// The class of the record
        name: String,
        /// The controller's id, by default from the record
        #[option]
        #[default("")]
        controller: String,
        /// The module that it goes in
        #[option]
        #[default("")]
        module: String,
        /// Shows every change, and writes nothing
        #[option]
        dry_run: bool,
        /// Replaces files that differ without asking
        #[option]
        overwrite: bool,
    ) -> Result<u8> {
        let input = Input {
            name,
            controller,
            module,
            ..Input::default()
        };
        generate(console, "crud", input, dry_run, overwrite).await
    }

    /// Writes a REST controller over a record.
    #[action]
    async fn rest(
        &self,
        console: &Console,
        /// The class of the record
        name: String,
        /// The controller's id, by default from the record
        #[option]
        #[default("")]
        controller: String,
        /// The module that it goes in
        #[option]
        #[default("")]
        module: String,
        /// Shows every change, and writes nothing
        #[option]
        dry_run: bool,
        /// Replaces files that differ without asking
        #[option]
        overwrite: bool,
    ) -> Result<u8> {
        let input = Input {
            name,
            controller,
            module,
            ..Input::default()
        };
        generate(console, "rest", input, dry_run, overwrite).await
    }

    /// Writes a controller with a view for each action.
    #[action]
    async fn controller(
        &self,
        console: &Console,
        /// Its id, such as report
        name: String,
        /// Their ids with commas between them, by default index
        #[option]
        #[default("")]
        actions: String,
        /// The module that it goes in
        #[option]
        #[default("")]
        module: String,
        /// Shows every change, and writes nothing
        #[option]
        dry_run: bool,
        /// Replaces files that differ without asking
        #[option]
        overwrite: bool,
    ) -> Result<u8> {
        let input = Input {
            name,
            actions,
            module,
            ..Input::default()
        };
        generate(console, "controller", input, dry_run, overwrite).await
    }

    /// Writes a form with its rules, its view and a controller that takes it.
    #[action]
    async fn form(
        &self,
        console: &Console,
        /// Such as Feedback
        name: String,
        /// Such as 'name:string(100):not_null,price:decimal'
        #[option]
        #[default("")]
        fields: String,
        /// The module that it goes in
        #[option]
        #[default("")]
        module: String,
        /// Shows every change, and writes nothing
        #[option]
        dry_run: bool,
        /// Replaces files that differ without asking
        #[option]
        overwrite: bool,
    ) -> Result<u8> {
        let input = Input {
            name,
            fields,
            module,
            ..Input::default()
        };
        generate(console, "form", input, dry_run, overwrite).await
    }

    /// Writes a module with a first page, and mounts it.
    #[action]
    async fn module(
        &self,
        console: &Console,
        /// Its id, such as admin
        name: String,
        /// Shows every change, and writes nothing
        #[option]
        dry_run: bool,
        /// Replaces files that differ without asking
        #[option]
        overwrite: bool,
    ) -> Result<u8> {
        let input = Input {
            name,
            ..Input::default()
        };
        generate(console, "module", input, dry_run, overwrite).await
    }

    /// Copies the generators' templates to templates/gii, where you can change them.
    #[action]
    async fn templates(
        &self,
        console: &Console,
        /// Shows every change, and writes nothing
        #[option]
        dry_run: bool,
        /// Replaces files that differ without asking
        #[option]
        overwrite: bool,
    ) -> Result<u8> {
        generate(console, "templates", Input::default(), dry_run, overwrite).await
    }
}

/// The exit code is 1 if a file that differs has been kept.
async fn generate(
    console: &Console,
    generator: &str,
    input: Input,
    is_dry: bool,
    may_overwrite: bool,
) -> Result<u8> {
    let (draft, mut exit_code) = (generators::run(console.app(), generator, &input).await?, 0);
    for change in &draft.changes {
        console.say(format!(
            "{} {}",
            console.paint(format!("{:>9}", change.verb()), Color::Bold),
            change.name
        ));
        for line in change
            .diff()
            .lines()
            .filter(|_| is_dry || change.old.is_some())
        {
            let color = match line.chars().next() {
                Some('+') => Color::Green,
                Some('-') => Color::Red,
                _ => Color::Dim,
            };
            console.say(format!("          {}", console.paint(line, color)));
        }
        let is_allowed = || {
            Ok::<_, yiron_core::Error>(
                may_overwrite
                    || (console.is_interactive()
                        && console.confirm(&format!("Overwrite {}?", change.name))?),
            )
        };
        match () {
            () if is_dry || change.is_same() => {}
            () if !change.overwrites() || is_allowed()? => change.write()?,
            () => {
                console.warn(format!(
                    "Kept {} as it is; --overwrite replaces it.",
                    change.name
                ));
                exit_code = 1;
            }
        }
    }
    draft
        .notes
        .iter()
        .filter(|_| !is_dry)
        .for_each(|note| console.say(note));
    Ok(exit_code)
}
