//! The options of rules, rules of one's own, and the events of validation.

use yiron::model::{AfterValidate, BeforeValidate, DynamicModel, ValidationError};
use yiron::prelude::*;
use yiron::validators::{self, Validator};

use super::validated;

#[derive(Component)]
struct ModelBlocklist {
    #[config]
    words: Vec<String>,
}

struct Even;

#[async_trait]
impl Validator for Even {
    async fn validate(&self, check: &Check<'_>) -> Result<()> {
        if check.value().as_i64().is_some_and(|it| it % 2 == 1) {
            check.fail(
                ValidationError::new("odd", "{attribute} must be a multiple of {step}.")
                    .with("step", 2),
            );
        }
        Ok(())
    }
}

#[form]
struct Booking {
    name: String,
    wants_mail: bool,
    email: String,
    adults: Option<i32>,
    children: Option<i32>,
    password: String,
    password_repeat: String,
    tags: Vec<String>,
    agrees: bool,
    pets: bool,
}

impl Form for Booking {
    fn rules() -> Rules<Self> {
        rules![
            [wants_mail, password_repeat] => safe(),
            email => required().when(|form: &Self| form.wants_mail),
            email => email().message("“{value}” will not do as {attribute} {unknown}."),
            adults => Even,
            children => compare().at_least(0).at_most(Self::ADULTS),
            [adults, children] => inline(Self::fit_the_room).together(),
            password => string().min(8).message("{value} is too short."),
            password => compare(),
            tags => each(filter(|tag: String| tag.to_lowercase())),
            tags => each(string().max(3).message("{value} is too long.")).stop_on_first_error(false),
            name => inline_async(Self::is_welcome).on("online"),
            agrees => required().value(true).on("online"),
            pets => boolean().values("ja", "nein"),
        ]
    }

    fn behaviors() -> Behaviors {
        behaviors![on(|event: &mut Event<BeforeValidate<Self>>| event
            .model
            .email
            .make_ascii_lowercase())]
    }
}

impl Booking {
    fn fit_the_room(&self, check: &Check) {
        if self.adults.unwrap_or(0) + self.children.unwrap_or(0) > 6 {
            check.fail("The room holds six.");
        }
    }

    async fn is_welcome(&self, check: &Check<'_>) -> Result<()> {
        if check
            .services()
            .get::<ModelBlocklist>("blocklist")
            .await?
            .words
            .contains(&self.name)
        {
            check.fail("{attribute} is not welcome.");
        }
        Ok(())
    }
}

#[tokio::test]
async fn each_rule_applies_when_it_should_and_says_what_it_was_told() {
    for (input, errors) in [
        (json!({ "wants_mail": "0" }), json!({})),
        (
            json!({ "wants_mail": "1" }),
            json!({ "email": ["Email is required."] }),
        ),
        (
            json!({ "email": "{attribute}" }),
            json!({ "email": ["“{attribute}” will not do as Email {unknown}."] }),
        ),
        (
            json!({ "email": "a@example.com\n" }),
            json!({ "email": ["“a@example.com\n” will not do as Email {unknown}."] }),
        ),
        (
            json!({ "adults": "7" }),
            json!({ "adults": ["Adults must be a multiple of 2."] }),
        ),
        (
            json!({ "adults": "2", "children": "10" }),
            json!({ "children": ["Children must not be above Adults."] }),
        ),
        (
            json!({ "adults": "4", "children": "3" }),
            json!({ "adults": ["The room holds six."], "children": ["The room holds six."] }),
        ),
        (
            json!({ "password": "hunter2" }),
            json!({ "password": ["… is too short."] }),
        ),
        (
            json!({ "password": "hunter22", "password_repeat": "x" }),
            json!({ "password": ["Password must be the same as Password Repeat."] }),
        ),
        (
            json!({ "tags": ["LONG", "A", "WIDE"] }),
            json!({ "tags": ["long is too long.", "wide is too long."] }),
        ),
        (
            json!({ "pets": "vielleicht" }),
            json!({ "pets": ["Pets must be yes or no."] }),
        ),
    ] {
        assert_eq!(json!(validated::<Booking>(input).await.errors()), errors);
    }
    let booking: Booking = validated(json!({ "email": "ANN@example.com", "pets": "ja" })).await;
    assert!(booking.errors().is_empty() && booking.pets && booking.email == "ann@example.com");
}

#[tokio::test]
async fn a_rule_reaches_components_and_handlers_hear_of_validation() {
    let app = yiron::builder()
        .vars([])
        .toml("components.blocklist = { class = 'ModelBlocklist', words = ['Eve'] }")
        .on_class::<Booking, _, _>(|event: &mut Event<BeforeValidate<Booking>>| {
            if event.model.name == "Stop" {
                event.cancel();
            }
        })
        .on(|event: &mut Event<AfterValidate<Booking>>| {
            if event.model.name == "Late" {
                event.model.add_error(Booking::ADULTS, "Too late.");
            }
        })
        .build()
        .unwrap();
    for (name, agrees, is_valid, errors) in [
        ("Ann", true, true, ""),
        (
            "Eve",
            false,
            false,
            "Name is not welcome. Agrees is required.",
        ),
        ("Late", true, false, "Too late."),
        ("Stop", false, false, ""),
    ] {
        let mut booking = Booking {
            name: name.into(),
            agrees,
            ..Booking::new()
        };
        booking.set_scenario("online");
        assert_eq!(
            (
                booking.validate(&app).await.unwrap(),
                booking.errors().to_string()
            ),
            (is_valid, errors.into())
        );
    }
}

#[form]
#[derive(Debug, Validate)]
#[validate(schema(function = "Self::is_possible", skip_on_field_errors = false))]
struct Parcel {
    #[validate(length(min = 2, max = 4))]
    code: String,
    #[validate(range(min = 1, message = "Weigh it."))]
    grams: i32,
    #[validate(must_match(other = "code"))]
    secret: String,
    other: String,
}

impl Parcel {
    fn is_possible(&self) -> Result<(), yiron::validator::ValidationError> {
        if self.grams > 999 {
            Err(yiron::validator::ValidationError::new("heavy"))
        } else {
            Ok(())
        }
    }
}

impl Form for Parcel {
    fn rules() -> Rules<Self> {
        rules![code => trim()]
    }
}

#[tokio::test]
async fn the_rules_of_derive_validate_make_attributes_safe_and_run_last() {
    assert_eq!(Parcel::new().safe_attributes(), ["code", "grams", "secret"]);
    for (input, errors) in [
        (
            json!({ "code": "  ab  ", "grams": "1", "secret": "ab" }),
            "",
        ),
        (
            json!({ "code": "a", "grams": "0", "secret": "a" }),
            "The length of Code must be from 2 to 4. Weigh it.",
        ),
        (
            json!({ "code": "ab", "grams": "x", "secret": "b" }),
            "Grams must be a whole number. Secret is not valid.",
        ),
        (
            json!({ "code": "ab", "grams": "1000", "secret": "ab" }),
            "The form is not valid.",
        ),
    ] {
        assert_eq!(
            validated::<Parcel>(input).await.errors().to_string(),
            errors
        );
    }
}

#[tokio::test]
async fn a_rule_that_can_never_work_is_an_error_whatever_the_input() {
    use validators::*;

    for (name, rule, reason) in [
        ("a", matches("(").into_rule(), "unclosed group"),
        ("a", compare().into_rule(), "no attribute `a_repeat`"),
        ("a", each(date().format("yyyy-QQ")).into_rule(), "has `Q`"),
        (
            "a",
            date().min("soon").into_rule(),
            "`soon` is not written as",
        ),
        (
            "a",
            time().time_zone("Mars/Base").into_rule(),
            "no time zone",
        ),
        (
            "a",
            ip().ranges(["privat"]).into_rule(),
            "`privat` is not a network",
        ),
        ("b", safe().into_rule(), "no such attribute"),
    ] {
        let error = DynamicModel::new("", ["a"])
            .with_rule([name], rule)
            .validate(())
            .await
            .unwrap_err();
        assert!(error.to_string().contains(reason), "{error}");
    }
}
