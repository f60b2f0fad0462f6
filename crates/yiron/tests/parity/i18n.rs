//! `formatter` and `messages`.

use yiron::Value;
use yiron::i18n::{I18n, MessageSource, Translation};
use yiron::prelude::*;

use crate::runner::{compare, run_async};
use crate::site::{items, setup_of, snake, snake_keys, text};

#[derive(Component)]
#[component(implements(MessageSource))]
struct CaseMessages {
    #[config]
    messages: Value,
}

fn entries(table: &Value) -> impl Iterator<Item = (&String, &Value)> {
    table.as_object().into_iter().flatten()
}

#[async_trait]
impl MessageSource for CaseMessages {
    async fn load(&self) -> Result<Vec<Translation>> {
        let mut all = Vec::new();
        for (language, categories) in entries(&self.messages) {
            for (category, messages) in entries(categories) {
                all.extend(entries(messages).map(|(message, text)| {
                    Translation::new(
                        language,
                        category,
                        message,
                        text.as_str().unwrap_or_default(),
                    )
                }));
            }
        }
        Ok(all)
    }
}

#[test]
fn messages() {
    run_async("messages", async |file, case| {
        let (language, mut sources) = (text(case, "language")?, json!({}));
        if case["op"] == "format" {
            sources["app"] = json!({ "source_language": language });
        } else {
            for source in items(&setup_of(file, case)?["translations"]) {
                let mut config = snake_keys(source);
                config["class"] = json!("CaseMessages");
                config.as_object_mut().and_then(|it| it.remove("pattern"));
                sources[text(source, "pattern")?] = config;
            }
        }
        let config =
            json!({ "components": { "i18n": { "translations": { "$replace": sources } } } });
        let i18n: I18n = yiron::builder()
            .vars([])
            .config(config)
            .build()?
            .resolve()
            .await?;
        let result = i18n.translator(language).translate(
            case["category"].as_str().unwrap_or("app"),
            text(case, "message")?,
            &case["params"],
        );
        match result {
            Err(error) if error.to_string().contains("no source") => {
                compare(&json!({ "error": "noMessageSource" }), &case["expect"])
            }
            other => compare(&other?.into(), &case["expect"]),
        }
    });
}

#[test]
fn formatter() {
    run_async("formatter", async |_, case| {
        let name = snake(text(case, "method")?).replace("as_", "");
        let takes = match name.as_str() {
            "currency" => "code",
            "date" | "time" | "datetime" => "format",
            _ => "decimals",
        };
        let argument = if case["args"][0].is_null() {
            String::new()
        } else {
            format!("({takes}=data.args[0])")
        };
        let config = json!({ "language": case["formatter"]["locale"], "components": { "formatter": snake_keys(&case["formatter"]) } });
        let template = format!("{{{{ data.value | {name}{argument} }}}}");
        let (status, page) = crate::views::render(config, &template, case).await?;
        let actual = if status == 200 {
            json!(page.replace("&#39;", "'"))
        } else {
            json!({ "error": "invalidArgument" })
        };
        let digits = |it: &Value| {
            Value::from_iter(
                it.to_string()
                    .split(|c: char| !c.is_ascii_digit())
                    .filter(|it| !it.is_empty()),
            )
        };
        if case["exact"] == true {
            compare(&actual, &case["expect"])
        } else {
            compare(&digits(&actual), &digits(&case["expect"]))
        }
    });
}
