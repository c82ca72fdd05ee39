import com.sun.net.httpserver.HttpServer;
import example.zoo.*;
import java.io.File;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetSocketAddress;
import java.net.URI;
import java.util.List;
import java.util.Map;
import javax.jws.WebService;
import javax.xml.namespace.QName;
import javax.xml.transform.stream.StreamSource;
import javax.xml.ws.Endpoint;
import javax.xml.ws.Holder;
import javax.xml.ws.soap.AddressingFeature;
import javax.xml.ws.soap.SOAPBinding;

/** Both ends of the Zoo. Arguments: "serve" and the path of zoo.wsdl, or "call" and the URL of a server. */
@WebService(endpointInterface = "example.zoo.Zoo", targetNamespace = "urn:example:zoo", serviceName = "ZooService")
public class ZooPeer implements Zoo {
  private static final List<String> PORTS = List.of("Plain11", "Plain12", "Addressed11", "Addressed12");

  public static void main(String[] args) throws Exception {
    if (args[0].equals("serve")) serve(new File(args[1]));
    else for (var port : PORTS) call(args[1], port);
  }

  private static void serve(File wsdl) throws IOException {
    var server = HttpServer.create(new InetSocketAddress("127.0.0.1", 0), 0);
    for (var port : PORTS) {
      var binding = port.endsWith("11") ? SOAPBinding.SOAP11HTTP_BINDING : SOAPBinding.SOAP12HTTP_BINDING;
      var addressing = new AddressingFeature(port.startsWith("Addressed"), true);
      var endpoint = Endpoint.create(binding, new ZooPeer(), addressing);
      endpoint.setMetadata(List.of(new StreamSource(wsdl)));
      endpoint.setProperties(Map.of(Endpoint.WSDL_PORT, new QName("urn:example:zoo", port)));
      endpoint.publish(server.createContext("/" + port));
    }
    server.start();
    System.out.println("listening on http://127.0.0.1:" + server.getAddress().getPort());

    // The input ends when the tests do, even if they are killed.
    System.in.transferTo(OutputStream.nullOutputStream());
    System.exit(0);
  }

  private static void call(String url, String port) throws Exception {
    var service = new ZooService(URI.create(url + "/" + port + "?wsdl").toURL());
    var zoo = service.getPort(new QName("urn:example:zoo", port), Zoo.class);
    var parrot = new Parrot();
    parrot.setName("Polly");
    parrot.setSpan(40);
    parrot.setWord("hello");
    var admitted = new Holder<Animal>();
    var receipt = new Holder<String>();
    zoo.admit(parrot, 7, "Ann", admitted, receipt);
    System.out.println(port + " admitted " + describe(admitted.value) + " with " + receipt.value);
    try {
      zoo.admit(parrot, 0, "Ann", admitted, receipt);
    } catch (Full fault) {
      System.out.println(port + " refused: " + fault.getMessage() + " " + fault.getFaultInfo());
    }
  }

  private static String describe(Animal animal) {
    var word = animal instanceof Parrot parrot ? " " + parrot.getWord() : "";
    return animal.getClass().getSimpleName() + " " + animal.getName() + " " + ((Bird) animal).getSpan() + word;
  }

  @Override
  public void admit(Animal animal, int cage, String keeper, Holder<Animal> admitted, Holder<String> receipt)
      throws Full {
    if (cage == 0) throw new Full("No room", cage);
    admitted.value = animal;
    receipt.value = keeper + " put " + describe(animal) + " in " + cage;
  }
}
