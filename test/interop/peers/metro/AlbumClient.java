import com.sun.xml.ws.developer.JAXWSProperties;
import example.album.*;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import javax.xml.namespace.QName;
import javax.xml.ws.BindingProvider;
import javax.xml.ws.Holder;
import javax.xml.ws.soap.MTOMFeature;

/** Calls the Album by MTOM. Arguments: the WSDL's URL, a port's name and the folder of the payloads. */
public class AlbumClient {
  static Path folder;

  public static void main(String[] args) throws Exception {
    var service = new AlbumService(URI.create(args[0]).toURL());
    var album = service.getPort(new QName("urn:example:album", args[1]), Album.class, new MTOMFeature());
    folder = Path.of(args[2]);
    var large = payload("large", Content.OCTETS);

    report("large", Content.of(album.reverse(large.handler())));
    report("empty", Content.of(album.reverse(payload("empty", Content.OCTETS).handler())));

    var first = new Holder<>(large.handler());
    var second = new Holder<>(payload("other", Content.OCTETS).handler());
    album.reversePair(first, second);
    report("pair", Content.of(first.value), Content.of(second.value));

    report("labelled", Content.of(album.reversePhoto(payload("small", "image/png").labelled())));
    report("swaRef", Content.of(album.reverseNote(payload("other", "application/pdf").handler())));

    var content = new Holder<>(large.handler());
    var note = new Holder<>(payload("small", Content.OCTETS).handler());
    album.reverseMixed(content, note);
    report("mixed", Content.of(content.value), Content.of(note.value));

    // Without this, Metro gathers the whole request to learn its length.
    ((BindingProvider) album).getRequestContext().put(JAXWSProperties.HTTP_CLIENT_STREAMING_CHUNK_SIZE, 8192);
    report("stream", Content.of(album.reverseStream(large.stream())));
  }

  static Content payload(String name, String type) throws IOException {
    return new Content(Files.readAllBytes(folder.resolve(name)), type);
  }

  static void report(String name, Content... contents) {
    Report.print(name, Arrays.stream(contents).map(Content::digest).toList());
  }
}
