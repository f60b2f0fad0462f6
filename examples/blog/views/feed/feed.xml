<?xml version="1.0" encoding="UTF-8"?>
{%- set home = url(route="/post/index", page=1, absolute=true) %}
<feed xmlns="http://www.w3.org/2005/Atom">
  <id>{{ home }}</id>
  <title>{{ app.name }}</title>
  <updated>{{ updated }}</updated>
  <link href="{{ home }}"/>
  <link rel="self" href="{{ url(route='/feed/feed', absolute=true) }}"/>
  {%- for post in posts %}
  <entry>
    {#- An id must not change, and a slug can. #}
    <id>{{ home }}post/view?id={{ post.id }}</id>
    <title>{{ post.title }}</title>
    <link href="{{ url(route='/post/view', record=post, absolute=true) }}"/>
    <published>{{ post.published_at }}</published>
    <updated>{{ post.updated_at }}</updated>
    <author><name>{{ post.author.name }}</name><uri>{{ url(route="/author/view", record=post.author, absolute=true) }}</uri></author>
    {%- for tag in post.tags %}
    <category term="{{ tag.name }}"/>
    {%- endfor %}
    <summary>{{ post.summary }}</summary>
    <content type="html">{{ post.body | markdown | escape_xml | safe }}</content>
  </entry>
  {%- endfor %}
</feed>
