//! `Captcha`.

use yiron_core::Result;
use yiron_core::i18n::translated;

use super::Call;
use crate::html::{Attributes, Html, Tag};
use crate::url::Route;

widget! {
    /// A `Field` with the image from the action `route`. It takes the options of a field too.
    struct Captcha {
        route: String = "/site/captcha",
        alt: String = "A picture of the code to type",
        refresh_label: String = "Another picture",
        image_options: Attributes = "captcha-image",
        refresh_options: Attributes = "captcha-refresh",
    }
}

impl Captcha {
    fn draw(self, call: &Call) -> Result<Html> {
        call.cx().view().register_bundle("yiron");
        // A browser shows an image from earlier in the page's life whatever its headers say.
        let url = call
            .cx()
            .url()
            .to(Route::new(self.route).with("v", yiron_core::security::random_string(8)?))?;
        let image = Tag::new("img")
            .attr("src", url)
            .attr("alt", translated(&self.alt))
            .attrs(&self.image_options);
        let button = Tag::new("button")
            .attr("type", "button")
            .attr("data-refresh", true)
            .attr("hidden", true)
            .attrs(&self.refresh_options);
        let addon = Html::from_iter([
            image.into(),
            button.content(translated(&self.refresh_label)),
        ]);

        let mut options = call.options.clone();
        for own in [
            "route",
            "alt",
            "refresh_label",
            "image_options",
            "refresh_options",
        ] {
            options.shift_remove(&tera::value::Key::from(own));
        }
        call.options
            .keys()
            .filter_map(|it| it.as_str())
            .for_each(|name| _ = call.value(name.to_owned()));
        options.extend([
            ("addon".into(), addon.into_value()),
            ("value".into(), "".into()),
            ("autocomplete".into(), "off".into()),
        ]);
        call.widget("Field", &options, None)
    }
}
