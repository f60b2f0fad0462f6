<?xml version="1.0" encoding="UTF-8"?>
<urlset xmlns="http://www.sitemaps.org/schemas/sitemap/0.9">
  <url><loc>{{ url(route="/post/index", page=1, absolute=true) }}</loc></url>
  <url><loc>{{ url(route="/site/page", view="about", absolute=true) }}</loc></url>
  {%- for author in authors %}
  <url><loc>{{ url(route="/author/view", record=author, absolute=true) }}</loc></url>
  {%- endfor %}
  {%- for post in posts %}
  <url><loc>{{ url(route="/post/view", record=post, absolute=true) }}</loc><lastmod>{{ post.updated_at }}</lastmod></url>
  {%- endfor %}
</urlset>
