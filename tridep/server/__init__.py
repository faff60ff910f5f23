"""The web service: UDPipe's REST protocol, JSON documents, and a page that draws trees."""
