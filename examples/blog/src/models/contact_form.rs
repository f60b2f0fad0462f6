//! Writing to the editors.

use yiron::prelude::*;

/// A reader's letter.
#[form]
pub struct ContactForm {
    pub name: String,
    pub email: String,
    pub subject: String,
    #[attribute(label = "Message")]
    pub body: String,
    #[attribute(label = "Code")]
    pub verify_code: String,
}

impl Form for ContactForm {
    fn rules() -> Rules<Self> {
        rules![
            [name, email, subject] => trim(),
            [name, email, subject, body, verify_code] => required(),
            [name, subject] => string().max(200),
            email => email(),
            body => string().max(10_000),
            verify_code => captcha(),
        ]
    }
}
