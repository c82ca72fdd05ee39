<?php
// Serves the Crew as a router of `php -S`. CREW_WSDL has the path of crew.wsdl.

class Crew
{
    /** Gives the first person twice more, as one object, which PHP writes as a multi-reference. */
    public function echoCrew($crew)
    {
        return $crew ? [...$crew, $crew[0], $crew[0]] : $crew;
    }

    public function divide($a, $b)
    {
        return ['quotient' => intdiv($a, $b), 'rest' => $a % $b];
    }

    public function find($name)
    {
        $nearest = (object) ['name' => "$name?", 'rank' => null, 'scores' => [1]];
        throw new SoapFault('Server', 'No such person', null, $nearest, 'Unknown');
    }
}

$version = str_ends_with($_SERVER['REQUEST_URI'], '12') ? SOAP_1_2 : SOAP_1_1;
$server = new SoapServer(getenv('CREW_WSDL'), ['soap_version' => $version, 'cache_wsdl' => WSDL_CACHE_NONE]);
$server->setClass(Crew::class);
$server->handle();
