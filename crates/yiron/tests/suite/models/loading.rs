//! From input to typed fields.

use serde::{Deserialize, Serialize};
use yiron::prelude::*;

use super::validated;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Size {
    #[default]
    Small,
    Large,
}

#[form]
struct Item {
    #[attribute(label = "What", hint = "Such as a mug")]
    name: String,
    quantity: u8,
    discount: Option<i32>,
    #[attribute(default = 1.5)]
    weight: f32,
    is_gift: bool,
    r#type: Size,
    codes: Vec<u16>,
    note: Option<String>,
    total: i64,
}

impl Form for Item {
    fn rules() -> Rules<Self> {
        rules![
            discount => trim(),
            quantity => required().except("draft"),
            [name, discount, weight, is_gift, r#type, codes, note] => safe(),
            !total => integer().min(0),
            total => safe().on("admin"),
        ]
    }
}

#[tokio::test]
async fn text_becomes_the_type_of_each_field() {
    let input = json!({
        "name": 7, "quantity": "007", "discount": " -5\n", "is_gift": "on", "type": "large",
        "codes": "12", "note": "", "total": "9",
    });
    let item: Item = validated(input).await;
    assert_eq!(
        json!(item),
        json!({
            "name": "7", "quantity": 7, "discount": -5, "weight": 1.5, "is_gift": true, "type": "large",
            "codes": [12], "note": null, "total": 0,
        })
    );
    assert!(item.errors().is_empty());
    let blank: Item = validated(
        json!({ "quantity": 0, "discount": "", "is_gift": "", "codes": "", "name": null }),
    )
    .await;
    assert!(
        blank.errors().is_empty()
            && blank.discount.is_none()
            && !blank.is_gift
            && blank.codes.is_empty()
    );
}

#[tokio::test]
async fn input_that_a_field_cannot_hold_is_an_error_and_is_kept() {
    for (name, input, message) in [
        ("quantity", json!("abc"), "Quantity must be a whole number."),
        (
            "quantity",
            json!("42\n"),
            "Quantity must be a whole number.",
        ),
        ("quantity", json!("256"), "Quantity is out of range."),
        ("quantity", json!(""), "Quantity is required."),
        ("weight", json!(""), "Weight is required."),
        ("weight", json!("1e39"), "Weight must be a number."),
        ("weight", json!("NaN"), "Weight must be a number."),
        ("name", json!(["a"]), "What is not valid."),
        ("name", json!("a\0b"), "What is not valid."),
        ("type", json!("huge"), "Type is not valid."),
        ("is_gift", json!("maybe"), "Is Gift is not valid."),
        ("codes", json!(["1", "x"]), "Codes must be a whole number."),
    ] {
        let mut all = json!({ "quantity": 1 });
        all[name] = input.clone();
        let item: Item = validated(all).await;
        assert_eq!(json!(item.errors()), json!({ name: [message] }));
        assert_eq!(item.attribute_value(name), input);
    }
}

#[tokio::test]
async fn a_number_that_was_left_out_is_missing_and_not_zero() {
    let mut item: Item = validated(json!({ "name": "Mug" })).await;
    assert_eq!(item.errors().of(Item::QUANTITY), ["Quantity is required."]);
    item.quantity = 2;
    assert!(item.validate(()).await.unwrap());
    assert_eq!(item.attribute_value(Item::QUANTITY), 2);
}

#[tokio::test]
async fn scenarios_follow_from_the_rules_and_a_mark_holds_in_all_of_them() {
    let mut item = Item::new();
    assert_eq!(
        (
            item.attribute_label(Item::NAME),
            item.attribute_hint("name").as_deref()
        ),
        ("What".into(), Some("Such as a mug"))
    );
    for (scenario, has_quantity) in [("default", true), ("admin", true), ("draft", false)] {
        item.set_scenario(scenario);
        let safe = item.safe_attributes();
        assert_eq!(
            (
                safe.contains(&"quantity".into()),
                safe.contains(&"total".into())
            ),
            (has_quantity, false)
        );
    }
    item.set_scenario("drafts");
    assert!(
        item.validate(())
            .await
            .unwrap_err()
            .to_string()
            .contains("no scenario `drafts`")
    );
}

#[form]
struct Review {
    text: String,
    stars: Option<i32>,
}

impl Form for Review {
    fn form_name() -> &'static str {
        "review"
    }

    fn rules() -> Rules<Self> {
        rules![[text, stars] => required()]
    }

    fn scenarios() -> Scenarios<Self> {
        scenarios!["default" => [text, stars], "edit" => [text, !stars], "view" => []]
    }
}

#[tokio::test]
async fn several_models_load_from_one_input() {
    let input = json!({ "Item": { "quantity": "2" }, "review": { "text": "Good", "stars": "5" } });
    let (mut item, mut review) = (Item::new(), Review::new());
    review.set_scenario("edit");
    assert!(item.load(&input) && review.load(&input));
    assert_eq!(
        (item.quantity, review.text.as_str(), review.stars),
        (2, "Good", None)
    );
    assert!(
        review.validate_only((), [Review::TEXT]).await.unwrap()
            && !review.validate(()).await.unwrap()
    );
    assert!(
        !item.load(&json!({ "Item": "x" })) && !item.load(&json!([1])) && !item.load(&json!(null))
    );
}

#[tokio::test]
async fn rows_load_by_position_or_as_many_as_were_sent() {
    let mut items = vec![Item::new(); 3];
    assert!(Item::load_multiple(
        &mut items,
        &json!({ "Item": [{ "quantity": "x" }, { "quantity": "2" }, { "quantity": "" }] })
    ));
    assert!(!Item::validate_multiple(&mut items, ()).await.unwrap());
    assert_eq!(
        Vec::from_iter(items.iter().map(|it| it.errors().is_empty())),
        [false, true, false]
    );
    assert!(!Item::load_multiple(
        &mut items,
        &json!({ "Item": { "7": { "quantity": "1" } } })
    ));

    let input =
        json!({ "Item": { "9": { "name": "Mug" }, "new1": { "name": "Pot" }, "odd": "x" } });
    assert_eq!(
        Vec::from_iter(Item::new().load_rows(&input).into_iter().map(|it| it.name)),
        ["Mug", "Pot"]
    );
    assert!(items[0].load_as(&input, "Item[new1]") && items[0].name == "Pot");
}
