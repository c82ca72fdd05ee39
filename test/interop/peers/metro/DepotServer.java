import com.sun.net.httpserver.HttpServer;
import example.depot.*;
import java.io.File;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetSocketAddress;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import javax.activation.DataHandler;
import javax.jws.WebService;
import javax.xml.namespace.QName;
import javax.xml.transform.stream.StreamSource;
import javax.xml.ws.Endpoint;
import javax.xml.ws.Holder;
import javax.xml.ws.WebServiceException;
import javax.xml.ws.soap.SOAPBinding;

/** Serves the Depot on a free port, and prints each order that it decodes. Argument: the path of depot.wsdl. */
@WebService(
    endpointInterface = "example.depot.Depot",
    targetNamespace = "urn:example:depot",
    serviceName = "DepotService")
public class DepotServer implements Depot {
  private final Map<String, byte[]> files = new ConcurrentHashMap<>();

  public static void main(String[] args) throws IOException {
    var server = HttpServer.create(new InetSocketAddress("127.0.0.1", 0), 0);
    var wsdl = new File(args[0]);
    endpoint(wsdl, "DepotSoap11", SOAPBinding.SOAP11HTTP_BINDING).publish(server.createContext("/depot"));
    endpoint(wsdl, "DepotSoap12", SOAPBinding.SOAP12HTTP_BINDING).publish(server.createContext("/depot12"));
    server.start();
    System.out.println("listening on http://127.0.0.1:" + server.getAddress().getPort());

    // The input ends when the tests do, even if they are killed.
    System.in.transferTo(OutputStream.nullOutputStream());
    System.exit(0);
  }

  private static Endpoint endpoint(File wsdl, String port, String binding) {
    var endpoint = Endpoint.create(binding, new DepotServer());
    endpoint.setMetadata(List.of(new StreamSource(wsdl)));
    endpoint.setProperties(Map.of(Endpoint.WSDL_PORT, new QName("urn:example:depot", port)));
    return endpoint;
  }

  @Override
  public void echoOrder(Holder<Order> order) {
    Report.print("order", order.value);
  }

  @Override
  public void upload(String name, DataHandler content, Holder<Long> size, Holder<String> sha256) {
    try {
      byte[] bytes = content.getInputStream().readAllBytes();
      files.put(name, bytes);
      size.value = (long) bytes.length;
      sha256.value = HexFormat.of().formatHex(MessageDigest.getInstance("SHA-256").digest(bytes));
    } catch (IOException | NoSuchAlgorithmException error) {
      throw new WebServiceException(error);
    }
  }

  @Override
  public DataHandler download(String name) throws NotFound_Exception {
    byte[] bytes = files.get(name);
    if (bytes != null) return Binary.of(bytes);
    var detail = new NotFound();
    detail.setName(name);
    throw new NotFound_Exception("No such file", detail);
  }
}
