import com.sun.net.httpserver.HttpServer;
import example.album.*;
import java.io.File;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Map;
import javax.activation.DataHandler;
import javax.jws.WebService;
import javax.xml.namespace.QName;
import javax.xml.transform.stream.StreamSource;
import javax.xml.ws.Endpoint;
import javax.xml.ws.Holder;
import javax.xml.ws.soap.MTOMFeature;
import javax.xml.ws.soap.SOAPBinding;
import org.w3._2005._05.xmlmime.Base64Binary;

/** Serves the Album by MTOM on a free port, and prints a digest of each value. Argument: the path of its WSDL. */
@WebService(
    endpointInterface = "example.album.Album",
    targetNamespace = "urn:example:album",
    serviceName = "AlbumService")
public class AlbumServer implements Album {
  public static void main(String[] args) throws IOException {
    var server = HttpServer.create(new InetSocketAddress("127.0.0.1", 0), 0);
    var wsdl = new File(args[0]);
    endpoint(wsdl, "AlbumSoap11", SOAPBinding.SOAP11HTTP_BINDING).publish(server.createContext("/album"));
    endpoint(wsdl, "AlbumSoap12", SOAPBinding.SOAP12HTTP_BINDING).publish(server.createContext("/album12"));
    server.start();
    System.out.println("listening on http://127.0.0.1:" + server.getAddress().getPort());

    // The input ends when the tests do, even if they are killed.
    System.in.transferTo(OutputStream.nullOutputStream());
    System.exit(0);
  }

  private static Endpoint endpoint(File wsdl, String port, String binding) {
    var endpoint = Endpoint.create(binding, new AlbumServer(), new MTOMFeature());
    endpoint.setMetadata(List.of(new StreamSource(wsdl)));
    endpoint.setProperties(Map.of(Endpoint.WSDL_PORT, new QName("urn:example:album", port)));
    return endpoint;
  }

  private static Content reversed(Content content, String type) {
    Report.print("received", content.digest());
    return content.reversed(type);
  }

  @Override
  public DataHandler reverse(DataHandler content) {
    return reversed(Content.of(content), Content.OCTETS).handler();
  }

  @Override
  public DataHandler reverseStream(DataHandler content) {
    return reversed(Content.of(content), Content.OCTETS).stream();
  }

  @Override
  public void reversePair(Holder<DataHandler> first, Holder<DataHandler> second) {
    first.value = reverse(first.value);
    second.value = reverse(second.value);
  }

  @Override
  public Base64Binary reversePhoto(Base64Binary photo) {
    return reversed(Content.of(photo), "image/jpeg").labelled();
  }

  @Override
  public DataHandler reverseNote(DataHandler note) {
    return reversed(Content.of(note), "application/zip").handler();
  }

  @Override
  public void reverseMixed(Holder<DataHandler> content, Holder<DataHandler> note) {
    reversePair(content, note);
  }
}
